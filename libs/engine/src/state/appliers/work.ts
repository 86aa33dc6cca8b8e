import { sizeOf } from '@millrace/contracts';
import type { LoopCounts, QueueChange, WorkEventFields } from '../../events';
import { type Appliers, send } from '../applier';
import type { PostponedWork, State } from '../state';

export const workAppliers: Appliers<WorkEventFields> = {
  WorkPostponed(state, event, effects) {
    const work = (state.postponed ??= { after: 0, urgent: [], moves: [], joins: [], payloads: [] });
    work.urgent = applyQueueChange(work.urgent, event.urgent);
    work.moves = applyQueueChange(work.moves, event.moves);
    work.joins = applyQueueChange(work.joins, event.joins);
    for (const payload of event.payloads ?? []) {
      work.payloads.push(payload);
      state.heldBytes += sizeOf(payload);
    }
    work.chain = event.chain;
    work.loops = event.loops && addLoopCounts(work.loops, event.loops);
    if (!event.endsSlice) return;
    work.after = state.version;
    const command = { type: 'continue', after: work.after } as const;
    send(effects, { to: 'instance', instanceId: state.id, command });
  },

  WorkFinished: dropPostponedWork,
};

export function dropPostponedWork(state: State): void {
  for (const payload of state.postponed?.payloads ?? []) state.heldBytes -= sizeOf(payload);
  state.postponed = undefined;
}

function applyQueueChange<Item>(queue: Item[], change?: QueueChange<Item>): Item[] {
  if (!change) return queue;
  const rest = change.done > 0 ? queue.slice(change.done) : queue;
  for (const item of change.added) rest.push(item);
  return rest;
}

function addLoopCounts(
  earlier: PostponedWork['loops'],
  counts: LoopCounts,
): PostponedWork['loops'] {
  const { visits = {}, repeats = {} } = earlier ?? {};
  for (const [scope, ofScope] of counts.visits) visits[scope] = ofScope;
  for (const token of counts.repeats) repeats[token] = true;
  return { steps: counts.steps, credit: counts.credit, visits, repeats };
}
