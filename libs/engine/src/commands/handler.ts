/** The kinds of command handler. Each kind adds the checks that its commands have in common. */
import { type InstanceCommand, limits, notFound, type Refusal, refuse } from '@millrace/contracts';
import type { OpenWait } from '../state/state';
import { growthBy } from '../step/capacity';
import type { Step } from '../step/step';
import {
  whyHistoryFull,
  whyNotRunning,
  whyOverloaded,
  whySuspended,
  whyTooLarge,
} from './refusals';

export type CommandOf<Type extends InstanceCommand['type']> = Extract<
  InstanceCommand,
  { type: Type }
>;

type Handle<Command> = (step: Step, command: Command) => Refusal | undefined;
export type Apply<Command> = (step: Step, command: Command) => void;

export interface CommandHandler<Command> {
  /** Records the command's events, or returns a refusal before it has recorded any. */
  readonly handle: Handle<Command>;
  /** For a command that a suspended instance defers: applies it when the instance is resumed. */
  readonly applyDeferred?: Apply<Command>;
}

/** A user's command for the instance as a whole. It is accepted while the instance is suspended. */
export function instanceCommand<Command>(handle: Handle<Command>): CommandHandler<Command> {
  return {
    handle: (step, command) =>
      whyNotRunning(step.state) ?? whyHistoryFull(step.state) ?? handle(step, command),
  };
}

/** A worker's or user's command for the open job, user task or incident with the command's `id`. */
export function workCommand<
  Kind extends 'job' | 'task' | 'incident',
  Command extends InstanceCommand & { id: string },
>(
  kind: Kind,
  handle: (step: Step, wait: OpenWait<Kind>, command: Command) => Refusal | undefined,
): CommandHandler<Command> {
  return {
    handle(step, command) {
      const wait = step.state.waits.get(command.id);
      if (wait?.kind !== kind) return notFound(kind, command.id);
      return whyWorkIsRefused(step, wait, command) ?? handle(step, wait as OpenWait<Kind>, command);
    },
  };
}

function whyWorkIsRefused(
  step: Step,
  wait: OpenWait,
  command: InstanceCommand,
): Refusal | undefined {
  const { state } = step;
  const refusal = whySuspended(state) ?? whyHistoryFull(state);
  if (refusal) return refusal;
  if ('members' in command && command.members?.length) {
    const message =
      `The ${wait.kind} "${wait.id}" does not belong to a batch, so it has no members. ` +
      'Give only "variables".';
    return refuse('malformed', 'NOT_A_MEMBER', message);
  }
  if (!('variables' in command)) return undefined;
  return whyTooLarge(state, growthBy(step.token(wait.token), command.variables));
}

/**
 * A command from a timer or another stream. Its sender cannot know whether the instance still
 * runs, so a command that comes too late is ignored and not refused.
 */
export function internalCommand<Command extends InstanceCommand>(
  apply: Apply<Command>,
  maxHistoryEvents: number = limits.historyEvents,
): CommandHandler<Command> {
  return {
    handle(step, command) {
      const { version, endedAt } = step.state;
      if (version === 0 || endedAt !== null || version >= maxHistoryEvents) return undefined;
      const refusal = whyOverloaded(step.state, command);
      if (!refusal) apply(step, command);
      return refusal;
    },
  };
}

/** An internal command that a suspended instance records with `defer`, and applies on resuming. */
export function deferrableCommand<Command extends InstanceCommand>(
  apply: Apply<Command>,
  defer: Apply<Command>,
): CommandHandler<Command> {
  const applyNow: Apply<Command> = (step, command) => {
    step.causation = causationOf(command);
    apply(step, command);
  };
  const { handle } = internalCommand<Command>((step, command) => {
    if (step.state.status !== 'suspended') return applyNow(step, command);
    // The copy has no undefined fields, so the event equals its stored form.
    defer(step, JSON.parse(JSON.stringify(command)) as Command);
  });
  return { handle, applyDeferred: applyNow };
}

function causationOf(command: InstanceCommand): Step['causation'] {
  return 'chain' in command ? command.chain : undefined;
}
