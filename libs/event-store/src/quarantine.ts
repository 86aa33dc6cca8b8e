/** The messages and answers for a stream that is in quarantine. */
import { isClusterId, ok, type Refusal, refuse, type Result } from '@millrace/contracts';
import { HELD, heldOrderingKey, type OutboxRow, type QuarantineRow } from '@millrace/store';
import type { StreamMessage } from './commit-effects';
import type { StreamOperation } from './operation';

export const QUARANTINED = 'INSTANCE_QUARANTINED';

export function isQuarantined(result: Result<unknown>): boolean {
  return !result.ok && result.problem.code === QUARANTINED;
}

export type Cause = Pick<QuarantineRow, 'code' | 'message'>;

export function unreadableHistory(id: string, reason: string): Cause {
  const cancel = isClusterId(id) ? 'cancel its members' : 'cancel the instance';
  return {
    code: 'HISTORY_UNREADABLE',
    message:
      `The history of ${id} cannot be replayed, so it is set aside. ${reason} ` +
      `Run "millrace replay --salvage ${id}", or ${cancel}. ` +
      'If you have restored the records or upgraded Millrace, resolve this incident.',
  };
}

export function processingFailed(id: string): Cause {
  return {
    code: 'PROCESSING_FAILED',
    message:
      `Work on ${id} has repeatedly failed or crashed the server, so it is quarantined. ` +
      "The server's log has the cause; often the heap is too small. Resolve this incident to try " +
      'again, or cancel the instance.',
  };
}

/** A failed start has no instance that could show an incident, so its sender gets this refusal. */
export const START_FAILED = refuse(
  'unprocessable',
  'PROCESSING_FAILED',
  "This start has repeatedly failed or crashed the server. The server's log has the cause.",
);

export function refusalInQuarantine({ message, cancelled_at }: QuarantineRow): Refusal {
  const reason = cancelled_at === null ? message : 'The instance was cancelled in quarantine.';
  return refuse('conflict', QUARANTINED, reason);
}

/**
 * Keeps a command from another stream in the outbox until the quarantine ends. The sender is told
 * that it was delivered, because its later messages would otherwise wait behind it.
 */
export function hold(
  { streamId, caller, delivery }: StreamOperation<never>,
  row: QuarantineRow,
): { message?: OutboxRow; answer: Result<unknown> } | undefined {
  if (!delivery || !caller.once) return undefined;
  if (row.cancelled_at !== null) return { answer: ok({ changed: false }) };
  const content = { to: 'instance', instanceId: streamId, command: delivery } as StreamMessage;
  const message: OutboxRow = {
    lane: heldOrderingKey(streamId),
    sender: HELD,
    id: `${caller.once.id}:held`,
    org_id: caller.orgId,
    actor: caller.actor,
    request_id: caller.requestId ?? null,
    traceparent: caller.traceparent,
    content: JSON.stringify(content),
  };
  return { message, answer: ok({ changed: true }) };
}
