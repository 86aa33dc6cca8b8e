import type { Contents, Element, Process } from '@millrace/bpmn';
import {
  type Chain,
  type Context,
  type Effect,
  type Outcome,
  type Variables,
  waitId,
} from '@millrace/contracts';
import type { Fact, InstanceEvent, Stage } from '../events';
import { fold } from '../state/evolve';
import type { InstanceState, Token } from '../state/state';
import { LoopGuard } from './loop-guard';

/** The handling of one command: what it may read, what it has decided, and what is still to do. */
export class Step {
  readonly events: InstanceEvent[] = [];
  readonly guard = new LoopGuard();
  /** How this command descends from the last input from outside. */
  chain: Chain | undefined;
  /** The chains of the signals, messages and calls that this command sends. */
  readonly sent: { elementId: string; chain: Chain }[] = [];
  /** Tokens that can move, first come first served, so that branches advance side by side. */
  readonly agenda: { token: Token; stage: Stage }[] = [];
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
  ) {}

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
    fold(this.state, stamped, this.effects);
    this.events.push(stamped);
  }

  schedule(token: Token, stage: Stage): void {
    this.agenda.push({ token, stage });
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
}
