/** Implements the batch hooks: the member's side of the protocol in the contracts' `cluster.ts`. */
import { dueDaysOf, groupOf } from '@millrace/batch';
import type { Element } from '@millrace/bpmn';
import type { BatchStep, Json } from '@millrace/contracts';
import { describeJob } from '../elements/service-task';
import { describeTask } from '../elements/user-task';
import { closeInnerWaits, interrupt } from '../lifecycle/interruption';
import { memberOf } from '../state/batch/membership';
import { lookUpVariable } from '../state/scopes';
import type { Token } from '../state/state';
import { extendCausation } from '../step/causation';
import type { BatchHooks } from '../step/engine';
import { IncidentCause, withAdvice } from '../step/incident-cause';
import type { Step } from '../step/step';
import { updateApproaches } from './approach';

export const BATCH_HOOKS: BatchHooks = {
  beforePerform: arriveAtBatch,
  beforeLeave: finishInBatch,
  beforeOpenWork: reachStep,
  onWaitEnded: markMemberForReport,
  afterCommand: reportToClusters,
  onHistoryLimit: leaveAllBatches,
};

function arriveAtBatch(element: Element, step: Step, token: Token): boolean {
  const { batch } = element;
  if (!batch || token.member) return false;
  const read = (name: string): Json | undefined => lookUpVariable(token, name);
  const dueDays = dueDaysOf(batch, read);
  if (!dueDays.ok) throw new IncidentCause('INVALID_DUE_DATE', withAdvice(dueDays.problem.message));
  step.emit({
    type: 'BatchArrived',
    elementId: element.id,
    token: token.id,
    memberId: step.nextWaitId(),
    group: groupOf(step.state.definitionId, element.id, batch, read),
    batch,
    dueDays: dueDays.value,
    step: ownStep(element, step, token, step.nextWaitId(1)),
    chain: extendCausation(step, token),
  });
  return true;
}

function ownStep(element: Element, step: Step, token: Token, id: string): BatchStep | undefined {
  if (element.kind === 'serviceTask') return describeJob(step, token, element.job, id);
  return element.kind === 'userTask' ? describeTask(element, step, token, id) : undefined;
}

/** Hands a job or user task to the cluster. Returns false if the token is not in a batch. */
function reachStep(step: Step, token: Token, work: BatchStep): boolean {
  const member = markMemberForReport(step, token)?.member;
  if (!member) return false;
  const { elementId } = token;
  step.emit({
    type: 'BatchStepReached',
    elementId,
    token: token.id,
    memberId: member.id,
    step: work,
  });
  return true;
}

/** The activity's content has ended. The activity completes when the cluster allows it. */
function finishInBatch(step: Step, token: Token): boolean {
  if (!token.member) return false;
  const memberId = token.member.id;
  closeInnerWaits(step, token);
  step.emit({ type: 'BatchFinished', elementId: token.elementId, memberId, chain: step.causation });
  return true;
}

/** Notes that the member around this token may have to report to its cluster, and returns it. */
function markMemberForReport(step: Step, token: Token): Token | undefined {
  const holder = step.state.members.size > 0 ? memberOf(token) : undefined;
  if (holder) step.membersToReport.add(holder);
  return holder;
}

function reportToClusters(step: Step): void {
  const { state } = step;
  // Both reports say where the instance has stopped, so they wait for the last slice.
  if (!state.postponed) updateApproaches(step);
  if (state.members.size === 0 || (state.postponed && state.status !== 'suspended')) return;
  if (step.events.some(concernsAllMembers)) {
    // Sorted by token, so that the order does not depend on how the index was built.
    const tokens = [...state.members.values()].sort((a, b) => a.id - b.id);
    for (const token of tokens) step.membersToReport.add(token);
  }
  reportIdleMembers(step);
}

/**
 * After the last slice, any member may have moved in an earlier slice without reporting it. After
 * a suspension, a member that waits for a decision must not keep its cluster waiting as well.
 */
function concernsAllMembers({ type }: { type: string }): boolean {
  return type === 'WorkFinished' || type === 'InstanceSuspended';
}

/** The instance will never answer again, so it must not keep a cluster waiting. */
function leaveAllBatches(step: Step): void {
  for (const token of [...step.state.members.values()]) interrupt(step, token);
}

/** Tells each cluster that its member has stopped moving, so that it can open the next work. */
function reportIdleMembers(step: Step): void {
  const isSuspended = step.state.status === 'suspended';
  for (const token of step.membersToReport) {
    const { member, elementId } = token;
    if (!member?.owesRest || !step.state.members.has(member.id)) continue;
    if (member.decisions > 0 && !isSuspended) continue;
    step.emit({ type: 'BatchRested', elementId, memberId: member.id, turn: member.turn });
  }
}
