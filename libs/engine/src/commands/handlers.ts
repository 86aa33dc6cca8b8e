import type { InstanceCommand } from '@millrace/contracts';
import { applyMemberCommand, deferMemberCommand } from '../batch/commands';
import { handleDecisionResult } from '../elements/business-rule-task';
import {
  escalateFromCall,
  handleCallRefused,
  handleErrorFromCall,
} from '../elements/call-activity';
import { continueWork } from '../lifecycle/postponement';
import { complete } from '../lifecycle/run';
import { fireTimeout } from '../listeners/task';
import type { OpenWait } from '../state/state';
import type { Step } from '../step/step';
import { handleErrorNotCaught } from '../triggers/error';
import { fireTimer } from '../triggers/timer';
import { childDiscarded, childEnded, terminateForCaller } from './calls';
import { answerScript } from './evaluations';
import {
  type CommandHandler,
  type CommandOf,
  deferrableCommand,
  instanceCommand,
  internalCommand,
  workCommand,
} from './handler';
import { cancel, resume, suspend } from './operations';
import { modify, rescheduleTimer, setVariables } from './repairs';
import { resolveIncident } from './resolve-incident';
import { start } from './start';
import { deliverCommand, waitCommand } from './waits';
import { claimTask, completeJob, completeTask, failJob, throwJobError } from './work';

const memberCommand = deferrableCommand(applyMemberCommand, deferMemberCommand);

/** One entry for each command. A command in the contracts without an entry does not compile. */
const HANDLERS: { readonly [Type in InstanceCommand['type']]: CommandHandler<CommandOf<Type>> } = {
  start: { handle: start },
  cancel: { handle: cancel },
  setVariables: instanceCommand(setVariables),
  modify: instanceCommand(modify),
  rescheduleTimer: instanceCommand(rescheduleTimer),
  suspend: instanceCommand(suspend),
  resume: instanceCommand((step) => resume(step, applyDeferred)),

  completeJob: workCommand('job', completeJob),
  failJob: workCommand('job', failJob),
  throwError: workCommand('job', throwJobError),
  claimTask: workCommand('task', claimTask),
  completeTask: workCommand('task', completeTask),
  resolveIncident: workCommand('incident', resolveIncident),

  continue: internalCommand((step, { after, script }) => {
    continueWork(step, after);
    if (script && step.isSlice) answerScript(step, script.waitId, script.outcome);
  }),
  deliver: deliverCommand,
  fireTimer: waitCommand('timer', (command) => command.id, fireTimerOrTimeout),
  decisionEvaluated: waitCommand('decision', (command) => command.requestId, handleDecisionResult),

  childEnded,
  childDiscarded: internalCommand(childDiscarded),
  childEscalated: waitCommand('call', (command) => command.callId, escalateFromCall),
  childThrewError: waitCommand('call', (command) => command.callId, handleErrorFromCall),
  errorNotCaught: waitCommand('error', (command) => command.origin, handleErrorNotCaught),
  callRefused: waitCommand(
    'call',
    (command) => command.callId,
    (step, call, { message }) => handleCallRefused(step, call, message),
  ),
  escalationAnswered: waitCommand(
    'escalation',
    (command) => command.origin,
    (step, wait) => complete(step, step.token(wait.token)),
  ),
  // A caller can also end an instance that has reached the history limit.
  terminate: internalCommand(terminateForCaller, Infinity),

  batchJoined: internalCommand(applyMemberCommand),
  batchReleased: memberCommand,
  batchStepDone: memberCommand,
  batchStepFailed: memberCommand,
  batchLeave: memberCommand,
};

export function handlerOf(command: InstanceCommand): CommandHandler<InstanceCommand> {
  return HANDLERS[command.type] as CommandHandler<InstanceCommand>;
}

/** The only timers that a user task has itself are those of its `timeout` listeners. */
function fireTimerOrTimeout(step: Step, timer: OpenWait<'timer'>): void {
  if (step.elementOf(timer).kind === 'userTask') fireTimeout(step, timer);
  else fireTimer(step, timer);
}

function applyDeferred(step: Step, command: InstanceCommand): void {
  handlerOf(command).applyDeferred?.(step, command);
}
