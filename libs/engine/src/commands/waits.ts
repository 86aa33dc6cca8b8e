/** Handlers for internal commands that name open waits. Waits that have closed are skipped. */
import type { InstanceCommand, MessageReceipt } from '@millrace/contracts';
import type { OpenWait } from '../state/state';
import type { Step } from '../step/step';
import { eventOf, repeats } from '../triggers/fire';
import { deliverToEach } from '../triggers/subscription';
import { type CommandHandler, type CommandOf, deferrableCommand } from './handler';

/** A command for one wait of the given kind, such as the answer to a decision request. */
export function waitCommand<Kind extends OpenWait['kind'], Command extends InstanceCommand>(
  kind: Kind,
  idOf: (command: Command) => string,
  apply: (step: Step, wait: OpenWait<Kind>, command: Command) => void,
): CommandHandler<Command> {
  return deferrableCommand<Command>(
    (step, command) => {
      const wait = dueWait(step, idOf(command));
      if (wait?.kind === kind) apply(step, wait as OpenWait<Kind>, command);
    },
    (step, command) => defer(step, command, [idOf(command)]),
  );
}

export const deliverCommand = deferrableCommand<CommandOf<'deliver'>>(
  (step, command) =>
    deliverToEach(step, dueWaits(step, command.subscriptionIds), command.variables),
  (step, command) => {
    const { subscriptionIds, receipt } = command;
    if (receipt) holdMessage(step, command, receipt);
    else defer(step, command, subscriptionIds);
  },
);

function holdMessage(
  step: Step,
  { subscriptionIds, variables, chain }: CommandOf<'deliver'>,
  receipt: MessageReceipt,
): void {
  const [wait] = dueWaits(step, subscriptionIds);
  if (!wait || wait.isWithheld) return;
  const { elementId, id: subscriptionId } = wait;
  const staysOpen = !isUsedUp(step, wait) || undefined;
  step.emit({
    type: 'MessageHeld',
    elementId,
    subscriptionId,
    receipt,
    variables,
    chain,
    staysOpen,
  });
}

/** Undefined if the wait has closed, or is a timer that is not due yet. */
function dueWait({ state, now }: Step, id: string): OpenWait | undefined {
  const wait = state.waits.get(id);
  return wait?.kind === 'timer' && wait.dueAt > now ? undefined : wait;
}

function dueWaits(step: Step, ids: readonly string[]): OpenWait[] {
  return ids.flatMap((id) => dueWait(step, id) ?? []);
}

/** Records the command for `resume`. Waits that must not fire twice are closed for the host. */
function defer(step: Step, command: InstanceCommand, ids: readonly string[]): void {
  const waits = dueWaits(step, ids).filter((wait) => !wait.isWithheld);
  if (waits.length === 0) return;
  const withheld = waits.filter((wait) => isUsedUp(step, wait)).map((wait) => wait.id);
  step.emit({ type: 'CommandDeferred', command, withheld: withheld[0] ? withheld : undefined });
}

function isUsedUp(step: Step, wait: OpenWait): boolean {
  if (wait.kind === 'timer') return true;
  return wait.kind === 'subscription' && wait.topic === 'message' && !repeats(eventOf(step, wait));
}
