import type { Caller } from '@millrace/contracts';
import { readTraceparent } from '@millrace/tracing';

/** Gives each item of a bulk request an idempotency id of its own. */
export function forItem(caller: Caller, index: number): Caller {
  return caller.once
    ? { ...caller, once: { ...caller.once, id: `${caller.once.id}#${index}` } }
    : caller;
}

/** The items of one bulk request may belong to different traces. */
export function inTrace(caller: Caller, given?: string): Caller {
  const traceparent = caller.traceparent && readTraceparent(given);
  return traceparent ? { ...caller, traceparent } : caller;
}

/** Adds the worker's id to the actor that the history records. */
export function asWorker(caller: Caller, workerId?: string): Caller {
  return workerId === undefined
    ? caller
    : { ...caller, actor: `${caller.actor}/worker:${workerId}` };
}
