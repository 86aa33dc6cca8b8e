import type { Process } from '@millrace/bpmn';
import {
  type Context,
  type InstanceCommand,
  limits,
  ok,
  type Outcome,
  type Refusal,
  type Result,
} from '@millrace/contracts';
import type { InstanceEvent } from '../events';
import { conclude } from '../lifecycle/settle';
import type { InstanceState } from '../state/state';
import { Step } from '../step/step';
import { arrive } from './arrivals';
import { operate } from './operations';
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
    default: {
      const { version, endedAt } = step.state;
      const isOpen = version < limits.historyEvents || command.type === 'terminate';
      if (version > 0 && endedAt === null && isOpen) arrive(step, command);
      return undefined;
    }
  }
}
