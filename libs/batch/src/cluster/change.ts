import { type Effect, waitId } from '@millrace/contracts';
import type { ClusterEvent, ClusterEventData } from './events';
import { applyWith, type ClusterEventTable } from './evolve';
import type { ClusterState } from './state';

/** The handling of one command. Each event is folded immediately, so that the next rule sees it. */
export class Change {
  readonly events: ClusterEvent[] = [];
  readonly effects: Effect[] = [];

  constructor(
    private readonly table: ClusterEventTable,
    readonly state: Readonly<ClusterState>,
    readonly now: number,
  ) {}

  emit(data: ClusterEventData): void {
    const event = { ...data, v: this.table.versionOf(data.type) } as ClusterEvent;
    this.events.push(event);
    for (const effect of applyWith(this.table, this.state, event)) this.effects.push(effect);
  }

  nextWaitId(): string {
    return waitId(this.state.id, this.state.serial + 1);
  }
}
