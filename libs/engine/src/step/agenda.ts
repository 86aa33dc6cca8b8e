import type { Variables } from '@millrace/contracts';
import type { QueueChange, TokenMove, UrgentWork, WorkEventFields } from '../events';
import type { InstanceState } from '../state/state';

const NOTHING: readonly never[] = [];

/** A FIFO queue: first the items that earlier commands postponed, then those of this command. */
class Queue<Item> {
  private readonly added: Item[] = [];
  private taken = 0;

  constructor(private readonly postponed: readonly Item[] = NOTHING) {}

  get isEmpty(): boolean {
    return this.taken === this.postponed.length + this.added.length;
  }

  add(item: Item): void {
    this.added.push(item);
  }

  take(): Item | undefined {
    if (this.isEmpty) return undefined;
    const place = this.taken++;
    const { postponed } = this;
    return place < postponed.length ? postponed[place] : this.added[place - postponed.length];
  }

  /** Only the difference is stored, so a long queue is not written again by each slice. */
  change(): QueueChange<Item> | undefined {
    const done = Math.min(this.taken, this.postponed.length);
    const added = this.added.slice(this.taken - done);
    return done > 0 || added.length > 0 ? { done, added } : undefined;
  }
}

/** The work that needs no further input. A queue is served only when those above it are empty. */
export class Agenda {
  /** The remainder of work that was started, and must be finished before any token moves. */
  readonly urgent: Queue<UrgentWork>;
  /** Tokens that can move, first come first served, so that branches advance side by side. */
  readonly moves: Queue<TokenMove>;
  /** Scopes whose joins an earlier command has left to be checked. */
  readonly joins: Queue<number>;
  private readonly addedPayloads: Variables[] = [];
  private readonly postponedPayloads: readonly Variables[];

  constructor({ postponed }: InstanceState) {
    this.urgent = new Queue(postponed?.urgent);
    this.moves = new Queue(postponed?.moves);
    this.joins = new Queue(postponed?.joins);
    this.postponedPayloads = postponed?.payloads ?? NOTHING;
  }

  get isEmpty(): boolean {
    return this.urgent.isEmpty && this.moves.isEmpty && this.joins.isEmpty;
  }

  /** Stores variables that many postponed deliveries share, and returns their index. */
  addPayload(variables: Variables): number {
    return this.postponedPayloads.length + this.addedPayloads.push(variables) - 1;
  }

  payload(place: number): Variables | undefined {
    return (
      this.postponedPayloads[place] ?? this.addedPayloads[place - this.postponedPayloads.length]
    );
  }

  changes(): Pick<WorkEventFields['WorkPostponed'], 'urgent' | 'moves' | 'joins' | 'payloads'> {
    return {
      urgent: this.urgent.change(),
      moves: this.moves.change(),
      joins: this.joins.change(),
      payloads: this.addedPayloads.length > 0 ? this.addedPayloads : undefined,
    };
  }
}
