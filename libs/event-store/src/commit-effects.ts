import type { Dispatch, Effect, Notification, ServiceName } from '@millrace/contracts';
import type { Append, OutboxRow, StreamChange } from '@millrace/store';

/**
 * The content of a stream's outbox message: a dispatch, or a request to check the message buffer.
 */
export type StreamMessage = Dispatch | { to: 'buffer'; name: string; key: string };

function contentOf(effect: Effect): StreamMessage | undefined {
  if (effect.type === 'send') return effect.dispatch;
  if (effect.type !== 'open') return undefined;
  const { wait } = effect;
  const awaitsMessage = wait.kind === 'subscription' && wait.topic === 'message';
  return awaitsMessage ? { to: 'buffer', name: wait.name, key: wait.key } : undefined;
}

/** Adds the outbox messages of a record to `messages`, and returns their size in bytes. */
export function addOutboxMessages(
  messages: OutboxRow[],
  sender: ServiceName,
  { record, effects, traceparent }: Append,
): number {
  let bytes = 0;
  effects.forEach((effect, index) => {
    const content = contentOf(effect);
    if (!content) return;
    const text = JSON.stringify(content);
    bytes += text.length;
    messages.push({
      lane: record.stream_id,
      sender,
      // After a salvage, a new record has the same version. The hash keeps its messages from being
      // taken for duplicates.
      id: `${record.stream_id}:${record.first_version}:${index}:${record.hash.slice(0, 8)}`,
      org_id: record.org_id,
      actor: `${sender === 'batching' ? 'batch' : 'instance'}:${record.stream_id}`,
      request_id: record.request_id,
      traceparent,
      content: text,
    });
  });
  return bytes;
}

/** Builds the notification for long polls and the timer service after a commit. */
export function notificationFor(changes: readonly StreamChange[]): Notification | undefined {
  const jobs = new Map<string, [string, string]>();
  const endedInstances: string[] = [];
  const pushedIds = new Set(changes.flatMap(({ locks = [] }) => locks.map(({ jobId }) => jobId)));
  let timerDueAt: number | undefined;
  for (const { record, effects } of changes.flatMap((change) => change.appends)) {
    for (const effect of effects) {
      if (effect.type === 'instance' && effect.summary.endedAt !== null) {
        endedInstances.push(record.stream_id);
      } else if (effect.type === 'open' && effect.wait.kind === 'job') {
        if (pushedIds.has(effect.wait.id)) continue;
        jobs.set(`${record.org_id} ${effect.wait.topic}`, [record.org_id, effect.wait.topic]);
      } else if (effect.type === 'open' && effect.wait.kind === 'timer') {
        timerDueAt = Math.min(timerDueAt ?? Infinity, effect.wait.dueAt);
      }
    }
  }
  const isNeeded = jobs.size > 0 || endedInstances.length > 0 || timerDueAt !== undefined;
  return isNeeded ? { jobs: [...jobs.values()], endedInstances, timerDueAt } : undefined;
}
