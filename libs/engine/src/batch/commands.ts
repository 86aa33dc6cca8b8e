import type { MemberCommand } from '@millrace/contracts';
import { finishWork, outOfRetries } from '../elements/work';
import { raiseIncident } from '../lifecycle/incidents';
import { run } from '../lifecycle/run';
import type { Step } from '../step/step';
import { throwError } from '../triggers/error';

/** Applies a command from a cluster. It changes nothing if the member has already left. */
export function applyMemberCommand(step: Step, command: MemberCommand): void {
  const token = step.state.members.get(command.memberId);
  if (!token) return;
  const member = { elementId: token.elementId, memberId: command.memberId };
  step.membersToReport.add(token);
  switch (command.type) {
    case 'batchJoined':
      return step.emit({ type: 'BatchJoined', ...member, clusterId: command.clusterId });

    case 'batchReleased': {
      if (token.member?.status !== 'gathering') return;
      const { clusterId, reason, turn } = command;
      step.emit({ type: 'BatchReleased', ...member, clusterId, reason, turn });
      // A service task or user task has already handed its step to the cluster when it arrived.
      const { kind } = step.elementOf(token);
      if (kind !== 'serviceTask' && kind !== 'userTask') run(step, token, 'perform');
      return;
    }

    case 'batchStepDone':
    case 'batchStepFailed':
      if (token.member?.status !== 'through') endStep(step, member, command);
      return;

    case 'batchLeave':
      if (token.member?.status !== 'through') return;
      step.emit({ type: 'BatchLeft', ...member });
      return run(step, token, 'leave');
  }
}

/** A suspended member answers at once that it is not moving, so that its cluster can go on. */
export function deferMemberCommand(step: Step, command: MemberCommand): void {
  const token = step.state.members.get(command.memberId);
  if (!token?.member) return;
  step.emit({ type: 'CommandDeferred', command });
  if (!('turn' in command) || token.member.status === 'through') return;
  const { memberId, turn } = command;
  step.emit({ type: 'BatchRested', elementId: token.elementId, memberId, turn });
}

function endStep(
  step: Step,
  member: { elementId: string; memberId: string },
  command: Extract<MemberCommand, { stepId: string }>,
): void {
  const { stepId, turn } = command;
  const wait = step.state.waits.get(stepId);
  const elementId = wait?.elementId ?? member.elementId;
  step.emit({ type: 'BatchStepEnded', ...member, elementId, stepId, turn });
  if (wait?.kind !== 'step') return;

  const token = step.token(wait.token);
  if (command.type === 'batchStepFailed') {
    raiseIncident(step, token, 'perform', outOfRetries(elementId, command.errorMessage));
  } else if (command.error) {
    throwError(step, token, { ...command.error, variables: command.variables });
  } else {
    finishWork(step, token, command.variables, command.localVariables);
  }
}
