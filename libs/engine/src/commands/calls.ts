/** The commands that a caller and its called instance send each other when one of them ends. */
import { handleChildEnded } from '../elements/call-activity';
import { endInstance } from '../lifecycle/interruption';
import { complete } from '../lifecycle/run';
import { isEnding } from '../state/listener-runs';
import type { Step } from '../step/step';
import type { CommandHandler, CommandOf } from './handler';
import { waitCommand } from './waits';

export const childEnded: CommandHandler<CommandOf<'childEnded'>> = waitCommand(
  'call',
  (command) => command.callId,
  handleChildEnded,
);

/** A discarded child counts as one that was cancelled in the usual way. */
export function childDiscarded(step: Step, { childId }: CommandOf<'childDiscarded'>): void {
  for (const wait of step.state.waits.values()) {
    if (wait.kind !== 'call' || wait.childId !== childId) continue;
    childEnded.handle(step, { type: 'childEnded', callId: wait.id, status: 'cancelled' });
    return;
  }
}

export function terminateForCaller(step: Step): void {
  if (isEnding(step.state)) return;
  // An end event counts as completed even if what it throws is what ends the instance.
  for (const wait of [...step.state.waits.values()]) {
    const isThrow = wait.kind === 'escalation' || wait.kind === 'error';
    const isAtEnd =
      isThrow &&
      step.token(wait.token).role === 'element' &&
      step.elementOf(wait).kind === 'endEvent';
    if (isAtEnd) complete(step, step.token(wait.token));
  }
  endInstance(step, { type: 'InstanceTerminated', byCaller: true });
}
