/** What comes from timers and other streams. If it comes too late, it changes nothing. */
import type { InstanceCommand } from '@millrace/contracts';
import { takeMemberCommand } from '../batch/commands';
import { takeDecision } from '../elements/business-rule-task';
import { takeChildEnding, takeRefusal } from '../elements/call-activity';
import { interruptChildren } from '../lifecycle/interruption';
import { complete } from '../lifecycle/run';
import type { OpenWait } from '../state/state';
import type { Step } from '../step/step';
import { escalateFromCall } from '../triggers/escalation';
import { eventOf, repeats } from '../triggers/fire';
import { deliverToEach } from '../triggers/subscription';
import { fireTimer } from '../triggers/timer';

export type Arrival =
  | Extract<InstanceCommand, { memberId: string } | { callId: string } | { origin: string }>
  | Extract<InstanceCommand, { type: 'fireTimer' | 'deliver' | 'decisionEvaluated' | 'terminate' }>;

export function arrive(step: Step, command: Arrival): void {
  const isImmediate = command.type === 'terminate' || command.type === 'batchJoined';
  if (step.state.status === 'suspended' && !isImmediate) defer(step, command);
  else takeArrival(step, command);
}

export function takeArrival(step: Step, command: Arrival): void {
  step.chain = 'chain' in command ? command.chain : undefined;
  if (command.type === 'terminate') return terminateForCaller(step);
  if ('memberId' in command) {
    const token = step.state.members.get(command.memberId);
    return token && takeMemberCommand(step, token, command);
  }
  const waits = addressees(step, command);
  if (command.type === 'deliver') return deliverToEach(step, waits, command.variables);
  for (const wait of waits) take(step, wait, command);
}

/** The same as the end of a child that was cancelled in the usual way. */
export function takeDiscardedChild(step: Step, childId: string): void {
  for (const wait of step.state.waits.values()) {
    if (wait.kind !== 'call' || wait.childId !== childId) continue;
    return arrive(step, { type: 'childEnded', callId: wait.id, status: 'cancelled' });
  }
}

function terminateForCaller(step: Step): void {
  // An end event has done its work even if its escalation is what ends the instance.
  for (const wait of [...step.state.waits.values()]) {
    const isAtEnd = wait.kind === 'escalation' && step.elementOf(wait).kind === 'endEvent';
    if (isAtEnd) complete(step, step.token(wait.token));
  }
  interruptChildren(step, step.state.root);
  step.emit({ type: 'InstanceTerminated', byCaller: true });
}

function addressees({ state, now }: Step, command: Arrival): OpenWait[] {
  return idsIn(command)
    .flatMap((id) => state.waits.get(id) ?? [])
    .filter((wait) => wait.kind !== 'timer' || wait.dueAt <= now);
}

function idsIn(command: Arrival): string[] {
  if (command.type === 'deliver') return command.subscriptionIds;
  if (command.type === 'fireTimer') return [command.id];
  if (command.type === 'decisionEvaluated') return [command.requestId];
  if (command.type === 'escalationAnswered') return [command.origin];
  return 'callId' in command ? [command.callId] : [];
}

function take(step: Step, wait: OpenWait, command: Arrival): void {
  if (command.type === 'fireTimer' && wait.kind === 'timer') fireTimer(step, wait);
  else if (command.type === 'decisionEvaluated' && wait.kind === 'decision') {
    takeDecision(step, wait, command);
  } else if (command.type === 'escalationAnswered' && wait.kind === 'escalation') {
    complete(step, step.token(wait.token));
  } else if (wait.kind === 'call') {
    if (command.type === 'childEnded') takeChildEnding(step, wait, command);
    if (command.type === 'callRefused') takeRefusal(step, wait, command.message);
    if (command.type === 'childEscalated') escalateFromCall(step, wait, command);
  }
}

/** Records the command for `resume`, and takes from the host what must not come a second time. */
function defer(step: Step, arrival: Arrival): void {
  const command = JSON.parse(JSON.stringify(arrival)) as Arrival;
  if ('memberId' in command) {
    const token = step.state.members.get(command.memberId);
    if (!token?.member) return;
    step.emit({ type: 'CommandDeferred', command });
    if (!('turn' in command) || token.member.status === 'through') return;
    const { memberId, turn } = command;
    return step.emit({ type: 'BatchRested', elementId: token.elementId, memberId, turn });
  }
  const waits = addressees(step, command).filter((wait) => !wait.isWithheld);
  if (waits.length === 0) return;
  const withheld = waits.filter((wait) => isUsedUp(step, wait)).map((wait) => wait.id);
  step.emit({ type: 'CommandDeferred', command, withheld: withheld[0] ? withheld : undefined });
}

function isUsedUp(step: Step, wait: OpenWait): boolean {
  if (wait.kind === 'timer') return true;
  return wait.kind === 'subscription' && wait.topic === 'message' && !repeats(eventOf(step, wait));
}
