import { type Effect, waitId } from '@millrace/contracts';
import { applyCluster } from './effects';
import type { ClusterEvent, ClusterFact } from './events';
import type { ClusterState } from './state';

/** One command at work. Each fact is folded at once, so that the next rule sees it. */
export class Change {
  readonly events: ClusterEvent[] = [];
  readonly effects: Effect[] = [];

  constructor(
    readonly state: Readonly<ClusterState>,
    readonly now: number,
  ) {}

  emit(fact: ClusterFact): void {
    const event: ClusterEvent = { ...fact, v: 1 };
    this.events.push(event);
    for (const effect of applyCluster(this.state, event)) this.effects.push(effect);
  }

  nextWaitId(): string {
    return waitId(this.state.id, this.state.serial + 1);
  }
}
