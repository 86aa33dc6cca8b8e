import type { InstanceSummary } from '@millrace/contracts';
import type { Effects } from './applier';
import type { InstanceState } from './state';

export function summaryOf(state: InstanceState): InstanceSummary {
  return {
    definitionId: state.definitionId,
    processKey: state.processKey,
    status: state.status,
    businessKey: state.businessKey,
    parentId: state.caller?.instanceId ?? null,
    target: state.target,
    hasIncident: state.incidents > 0,
    startedAt: state.startedAt,
    endedAt: state.endedAt,
  };
}

export function publishSummary(state: InstanceState, effects: Effects): void {
  if (!state.listsRecords) effects?.push({ type: 'instance', summary: summaryOf(state) });
}
