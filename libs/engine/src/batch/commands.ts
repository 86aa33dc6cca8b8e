import type { MemberCommand } from '@millrace/contracts';
import { finishWork, outOfRetries } from '../commands/work';
import { raiseIncident } from '../lifecycle/incidents';
import { run } from '../lifecycle/run';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { throwError } from '../triggers/error';

/** `token` is that of the batch activity. */
export function takeMemberCommand(step: Step, token: Token, command: MemberCommand): void {
  const member = { elementId: token.elementId, memberId: command.memberId };
  step.members.add(token);
  switch (command.type) {
    case 'batchJoined':
      return step.emit({ type: 'BatchJoined', ...member, clusterId: command.clusterId });

    case 'batchReleased': {
      if (token.member?.status !== 'gathering') return;
      const { clusterId, reason, turn } = command;
      step.emit({ type: 'BatchReleased', ...member, clusterId, reason, turn });
      // A job or user task has handed its step over on arrival.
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
