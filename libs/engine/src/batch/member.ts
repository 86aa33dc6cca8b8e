/** The member's side of the protocol in the contracts library's `cluster.ts`. */
import { dueDaysOf, groupOf } from '@millrace/batch';
import type { Element } from '@millrace/bpmn';
import type { BatchConfiguration, BatchStep, Json } from '@millrace/contracts';
import { describeJob } from '../elements/service-task';
import { describeTask } from '../elements/user-task';
import { closeInnerWaits } from '../lifecycle/interruption';
import { lookUp, memberOf } from '../state/scopes';
import type { Token } from '../state/state';
import { extendChain } from '../step/chain';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';

export function arriveAtBatch(
  element: Element,
  batch: BatchConfiguration,
  step: Step,
  token: Token,
): undefined {
  const read = (name: string): Json | undefined => lookUp(token, name);
  const dueDays = dueDaysOf(batch, read);
  if (!dueDays.ok) throw new Obstacle(dueDays.problem.code, dueDays.problem.message);
  step.emit({
    type: 'BatchArrived',
    elementId: element.id,
    token: token.id,
    memberId: step.nextWaitId(),
    group: groupOf(step.state.definitionId, element.id, batch, read),
    batch,
    dueDays: dueDays.value,
    step: ownStep(element, step, token, step.nextWaitId(1)),
    chain: extendChain(step, token),
  });
  return undefined;
}

function ownStep(element: Element, step: Step, token: Token, id: string): BatchStep | undefined {
  if (element.kind === 'serviceTask') return describeJob(step, token, element.job, id);
  return element.kind === 'userTask' ? describeTask(element, step, token, id) : undefined;
}

/** Hands a job or user task to the cluster if the token is in a batch, and tells whether it is. */
export function reachStep(step: Step, token: Token, work: BatchStep): boolean {
  const member = noteMember(step, token)?.member;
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

/** The activity's content has ended. It completes when the cluster says so. */
export function finishInBatch(step: Step, token: Token, memberId: string): undefined {
  closeInnerWaits(step, token);
  step.emit({ type: 'BatchFinished', elementId: token.elementId, memberId, chain: step.chain });
  return undefined;
}

/** Something is happening to this token that may oblige its member to report. */
export function noteMember(step: Step, token: Token): Token | undefined {
  const holder = step.state.members.size > 0 ? memberOf(token) : undefined;
  if (holder) step.members.add(holder);
  return holder;
}

/** The last thing that a command sends. */
export function restMembers(step: Step): void {
  const isSuspended = step.state.status === 'suspended';
  for (const token of step.members) {
    const { member, elementId } = token;
    if (!member?.owesRest || !step.state.members.has(member.id)) continue;
    if (member.decisions > 0 && !isSuspended) continue;
    step.emit({ type: 'BatchRested', elementId, memberId: member.id, turn: member.turn });
  }
}
