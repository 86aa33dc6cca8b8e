import type { Process } from '@millrace/bpmn';
import type { api } from '@millrace/contracts';
import { describeInstance, type InstanceState, summaryOf } from '@millrace/engine';
import { isoTime } from '@millrace/service';

export function showInstance(process: Process, state: InstanceState): api.Instance {
  const summary = summaryOf(state);
  const { variables, waitingAt, tokens, incidents } = describeInstance(process, state);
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
      since: isoTime(token.since),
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
