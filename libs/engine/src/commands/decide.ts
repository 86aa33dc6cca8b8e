import type { Process } from '@millrace/bpmn';
import {
  type Context,
  type InstanceCommand,
  ok,
  type Outcome,
  type Result,
  sizeOf,
} from '@millrace/contracts';
import type { InstanceEvent } from '../events';
import { finishCommand } from '../lifecycle/run-agenda';
import type { InstanceState } from '../state/state';
import { Step } from '../step/step';
import { ENGINE } from './engine';
import { handlerOf } from './handlers';

/** Decides a command, and folds its events into `state`. A refusal leaves `state` as it was. */
export function decide(
  process: Process,
  state: InstanceState,
  command: InstanceCommand,
  context: Context,
): Result<Outcome<InstanceEvent>> {
  return decideIn(new Step(ENGINE, process, state, context), command);
}

/** Like `decide`, for a step that the caller has created. */
export function decideIn(step: Step, command: InstanceCommand): Result<Outcome<InstanceEvent>> {
  if ('variables' in command) step.budget.allowBytes(sizeOf(command.variables));
  const refusal = handlerOf(command).handle(step, command);
  if (refusal) return refusal;
  finishCommand(step);
  return ok(step.outcome);
}
