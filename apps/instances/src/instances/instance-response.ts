import type { Process } from '@millrace/bpmn';
import { type api, limits } from '@millrace/contracts';
import { describeInstance, type InstanceState, summaryOf } from '@millrace/engine';
import { isoTime } from '@millrace/platform';

const BYTES_PER_INSTANCE = 500;
const BYTES_PER_TOKEN = 200;
const BYTES_PER_INCIDENT = 500;

/** Estimates the size of the result of `toInstanceResponse`, without building it. */
export function sizeOfInstanceResponse({ root, tokens, incidents }: InstanceState): number {
  const listed = Math.min(tokens.size, limits.fanOut);
  return (
    BYTES_PER_INSTANCE + root.bytes + listed * BYTES_PER_TOKEN + incidents * BYTES_PER_INCIDENT
  );
}

export function toInstanceResponse(process: Process, state: InstanceState): api.Instance {
  const summary = summaryOf(state);
  const { variables, waitingAt, tokens, incidents } = describeInstance(process, state);
  const times = new Map<number, string>();
  // The tokens of a fan-out share a few times, and formatting one is slow.
  const timeOf = (at: number): string => times.get(at) ?? remember(times, at, isoTime(at));
  return {
    id: state.id,
    process_key: summary.processKey,
    definition_id: summary.definitionId,
    state: summary.status,
    business_key: summary.businessKey,
    parent_id: summary.parentId,
    target: summary.target,
    variables,
    waiting_at: waitingAt,
    tokens: tokens.map((token) => ({
      id: String(token.id),
      element_id: token.elementId,
      since: timeOf(token.since),
      reason: token.reason,
      child_id: token.childId,
      batch_id: token.clusterId,
    })),
    incidents: incidents.map(({ id, elementId, code, message }) => ({
      id,
      element_id: elementId,
      code,
      message,
    })),
    version: state.version,
    started_at: isoTime(summary.startedAt),
    ended_at: isoTime(summary.endedAt),
  };
}

function remember(times: Map<number, string>, at: number, text: string): string {
  times.set(at, text);
  return text;
}
