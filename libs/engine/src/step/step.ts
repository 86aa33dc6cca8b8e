import type { Contents, Element, Process } from '@millrace/bpmn';
import {
  type Causation,
  type Context,
  type Dispatch,
  type Effect,
  type Outcome,
  sizeOf,
  type Variables,
  waitId,
} from '@millrace/contracts';
import { randomFrom } from '@millrace/feel';
import type { EventData, InstanceEvent, Stage } from '../events';
import type { ListenerRun } from '../listener-events';
import { fold } from '../state/evolve';
import type { InstanceState, Token } from '../state/state';
import { Agenda } from './agenda';
import type { Answers } from './answers';
import type { Behaviour } from './behaviour';
import { Budget } from './budget';
import type { Engine } from './engine';
import { LoopGuard } from './loop-guard';

export interface VariableChange {
  scope: Token;
  names: readonly string[];
  /** Those of the names that the scope did not have before. */
  created?: readonly string[];
}

/** A token that has been interrupted, if it or a token inside it has listeners to run. */
export interface Interrupted {
  elementId: string;
  run: ListenerRun;
  variables: Variables;
  inside: Interrupted[];
}

/** The handling of one command: what it may read, what it has decided, and what is still to do. */
export class Step {
  readonly events: InstanceEvent[] = [];
  readonly budget = new Budget();
  guard = new LoopGuard();
  /** The chain of causes that leads from the last external input to this command. */
  causation: Causation | undefined;
  /** The causations of the signals, messages and calls that this command sends. */
  readonly sent: { token: Token; chain: Causation }[] = [];
  readonly agenda: Agenda;
  /** False for a command that comes between two slices: it only adds to the agenda. */
  worksOnAgenda: boolean;
  /** Whether this command does only a part of a larger piece of work. */
  isSlice = false;
  /** Variable changes that the waiting conditions have not been checked against yet. */
  readonly changes: VariableChange[] = [];
  /** Local variables that came with the result of a token's work. They are not in the log. */
  transientLocals: { token: Token; variables: Variables } | undefined;
  /** Scopes whose joins must be checked again, because a token has moved while others wait. */
  readonly scopesToRecheck = new Set<Token>();
  /** The batch members that may have to tell their cluster that they have stopped moving. */
  readonly membersToReport = new Set<Token>();
  /** Set while a stage runs that can wait for a script or a worker. */
  answers: Answers | undefined;
  readonly random = randomFrom(() => this.context.newId());
  /** What has been interrupted, and in which scope, until its listeners are started. */
  readonly interrupted: [scope: Token, Interrupted][] = [];
  private readonly effects: Effect[] = [];

  constructor(
    readonly engine: Engine,
    readonly process: Process,
    readonly state: InstanceState,
    readonly context: Context,
  ) {
    this.agenda = new Agenda(state);
    this.worksOnAgenda = state.postponed === undefined;
  }

  get now(): number {
    return this.context.now;
  }

  get outcome(): Outcome<InstanceEvent> {
    return { events: this.events, effects: this.effects };
  }

  /** Records an event, and applies it to the state immediately. */
  emit(data: EventData): void {
    const table = this.engine.events;
    const event: Record<string, unknown> = { type: data.type, v: table.versionOf(data.type) };
    for (const name in data) {
      const value = data[name as keyof EventData];
      if (value !== undefined) event[name] = value;
    }
    if (this.now !== this.state.now) event.time = this.now;
    const stamped = event as unknown as InstanceEvent;
    const firstEffect = this.effects.length;
    fold(table, this.state, stamped, this.effects);
    this.events.push(stamped);
    this.charge(event, firstEffect);
  }

  /** Makes this command the next slice of the work that was postponed. */
  resumePostponedWork(): void {
    const { postponed } = this.state;
    this.worksOnAgenda = true;
    this.isSlice = postponed !== undefined;
    this.causation = postponed?.chain;
    this.guard = new LoopGuard(postponed?.loops);
  }

  schedule(token: Token, stage: Stage): void {
    this.agenda.moves.add([token.id, stage]);
  }

  /** The id of the wait that is opened next, or `ahead` waits after it. */
  nextWaitId(ahead = 0): string {
    return waitId(this.state.id, this.state.lastWait + 1 + ahead);
  }

  isAlive(token: Token): boolean {
    return this.state.endedAt === null && this.state.tokens.has(token.id);
  }

  token(id: number): Token {
    const token = this.state.tokens.get(id);
    if (!token) throw new Error(`Instance "${this.state.id}" has no token ${id}.`);
    return token;
  }

  parentOf(token: Token): Token {
    return token.parent ?? this.state.root;
  }

  /** The element of a token or a wait. The root token has no element. */
  elementOf({ elementId }: { elementId: string }): Element {
    const element = this.process.elements.get(elementId);
    if (!element) throw new Error(`Process "${this.process.key}" has no element "${elementId}".`);
    return element;
  }

  behaviourOf(element: Element): Behaviour {
    return this.engine.behaviours[element.kind] as Behaviour;
  }

  contentsOf(scope: Token): Contents {
    return scope.role === 'process' ? this.process.contents : this.elementOf(scope).contents;
  }

  /** Charges the budget for an event, for the users' data in it, and for what it sends. */
  private charge(event: Record<string, unknown>, firstEffect: number): void {
    const { budget, effects } = this;
    budget.spendEvent();
    budget.spendBytes(sizeOf(event.variables ?? event.headers ?? event.payload ?? event.output));
    budget.spendBytes(sizeOf(event.handlerVariables ?? event.result ?? event.step));
    for (let index = firstEffect; index < effects.length; index++) {
      const effect = effects[index];
      if (effect?.type === 'send') budget.spendBytes(costOf(effect.dispatch));
    }
  }
}

const BYTES_PER_REFERENCE = 100;

/** A host stores a decision's large variables once, so each request holds only references. */
function costOf(dispatch: Dispatch): number {
  if (dispatch.to !== 'decision') return sizeOf(dispatch);
  return Object.keys(dispatch.variables).length * BYTES_PER_REFERENCE;
}
