import type { Process } from '@millrace/bpmn';
import {
  type Context,
  type InstanceCommand,
  limits,
  ok,
  type Outcome,
  type Refusal,
  type Result,
  sizeOf,
} from '@millrace/contracts';
import type { InstanceEvent } from '../events';
import { continueWork } from '../lifecycle/postponement';
import { conclude } from '../lifecycle/settle';
import type { InstanceState } from '../state/state';
import { Step } from '../step/step';
import { type Arrival, arrive, takeDiscardedChild } from './arrivals';
import { operate } from './operations';
import { whyNotYet } from './refusals';
import { start } from './start';
import { work } from './work';

/** Decides a command, and folds its events into `state`. A refusal leaves `state` as it was. */
export function decide(
  process: Process,
  state: InstanceState,
  command: InstanceCommand,
  context: Context,
): Result<Outcome<InstanceEvent>> {
  const step = new Step(process, state, context);
  if ('variables' in command) step.budget.allowBytes(sizeOf(command.variables));
  const refusal = handle(step, command);
  if (refusal) return refusal;
  conclude(step);
  return ok(step.outcome);
}

function handle(step: Step, command: InstanceCommand): Refusal | undefined {
  switch (command.type) {
    case 'start':
      return start(step, command);
    case 'completeJob':
    case 'failJob':
    case 'throwError':
    case 'claimTask':
    case 'completeTask':
    case 'resolveIncident':
      return work(step, command);
    case 'setVariables':
    case 'cancel':
    case 'suspend':
    case 'resume':
      return operate(step, command);
    default:
      return receive(step, command);
  }
}

/** A command from a timer or a stream. */
function receive(
  step: Step,
  command: Arrival | Extract<InstanceCommand, { type: 'continue' | 'childDiscarded' }>,
): Refusal | undefined {
  const { version, endedAt } = step.state;
  const isOpen = version < limits.historyEvents || command.type === 'terminate';
  if (version === 0 || endedAt !== null || !isOpen) return undefined;
  const refusal = whyNotYet(step.state, command);
  if (refusal) return refusal;
  if (command.type === 'continue') continueWork(step, command.after);
  else if (command.type === 'childDiscarded') takeDiscardedChild(step, command.childId);
  else arrive(step, command);
  return undefined;
}
