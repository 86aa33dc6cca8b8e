import type { Process } from '@millrace/bpmn';
import type { Fault, StreamEvent } from '@millrace/contracts';
import type { InstanceEvent } from '../events';
import { describeStalledFlow, findStalledFlows } from '../lifecycle/stalled-joins';
import { Faults } from '../modification/faults';
import type { InstanceState } from '../state/state';

/** What an operator should know about the result of a modification, given its events. */
export function warningsOfModification(
  process: Process,
  state: InstanceState,
  events: readonly StreamEvent[],
): Fault[] {
  const warnings = new Faults(process.key);
  const request = (events as InstanceEvent[]).find((event) => event.type === 'InstanceModified');
  for (const id of request?.createdScopes ?? []) {
    const names = process.elements.get(id)?.inputs.map(({ target }) => `"${target[0]}"`) ?? [];
    if (names.length === 0) continue;
    const message =
      `The sub-process "${id}" is created without its input mappings, ` +
      `so it lacks the local variables ${[...new Set(names)].join(', ')}.`;
    warnings.add(id, message);
  }
  for (const flow of findStalledFlows(process, state)) {
    warnings.add(flow.target.id, describeStalledFlow(flow));
  }
  return warnings.list;
}
