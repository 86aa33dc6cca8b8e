import type { Contents, Element, Process } from '@millrace/bpmn';
import {
  type Chain,
  type Context,
  type Dispatch,
  type Effect,
  type Outcome,
  sizeOf,
  type Variables,
  waitId,
} from '@millrace/contracts';
import type { Fact, InstanceEvent, Stage } from '../events';
import { fold } from '../state/evolve';
import type { InstanceState, Token } from '../state/state';
import { Agenda } from './agenda';
import { Budget } from './budget';
import { LoopGuard } from './loop-guard';

/** The handling of one command: what it may read, what it has decided, and what is still to do. */
export class Step {
  readonly events: InstanceEvent[] = [];
  readonly budget = new Budget();
  guard = new LoopGuard();
  /** How this command descends from the last input from outside. */
  chain: Chain | undefined;
  /** The chains of the signals, messages and calls that this command sends. */
  readonly sent: { token: Token; chain: Chain }[] = [];
  readonly agenda: Agenda;
  /** False for a command that comes between two slices: it only adds to the agenda. */
  worksOnAgenda: boolean;
  /** Whether this command does only a part of a larger piece of work. */
  isSlice = false;
  /** Writes that a waiting condition has not yet seen. */
  readonly changes: { scope: Token; names: readonly string[] }[] = [];
  /** Local variables that came with the end of a token's work, and that are not in the log. */
  passing: { token: Token; variables: Variables } | undefined;
  /** Scopes in which a token has moved while others wait at a join. */
  readonly stirred = new Set<Token>();
  /** The batch members that may owe their cluster word that they have come to rest. */
  readonly members = new Set<Token>();
  private readonly effects: Effect[] = [];

  constructor(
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

  /** Records a fact, which the state shows at once. */
  emit(fact: Fact): void {
    const event: Record<string, unknown> = { type: fact.type, v: 1 };
    for (const name in fact) {
      const value = fact[name as keyof Fact];
      if (value !== undefined) event[name] = value;
    }
    if (this.now !== this.state.now) event.time = this.now;
    const stamped = event as unknown as InstanceEvent;
    const firstEffect = this.effects.length;
    fold(this.state, stamped, this.effects);
    this.events.push(stamped);
    this.charge(event, firstEffect);
  }

  /** Makes this command the next slice of the work that was postponed. */
  takeUpPostponedWork(): void {
    const { postponed } = this.state;
    this.worksOnAgenda = true;
    this.isSlice = postponed !== undefined;
    this.chain = postponed?.chain;
    this.guard = new LoopGuard(postponed?.loops);
  }

  /** In the order of their tokens, whatever the order of the index. */
  noteAllMembers(): void {
    const members = [...this.state.members.values()].sort((a, b) => a.id - b.id);
    for (const token of members) this.members.add(token);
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

  /** The element of a token or a wait. The process's own token has none. */
  elementOf({ elementId }: { elementId: string }): Element {
    const element = this.process.elements.get(elementId);
    if (!element) throw new Error(`Process "${this.process.key}" has no element "${elementId}".`);
    return element;
  }

  contentsOf(scope: Token): Contents {
    return scope.role === 'process' ? this.process.contents : this.elementOf(scope).contents;
  }

  /** Pays for an event, for the users' data in it, and for what it sends. */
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
