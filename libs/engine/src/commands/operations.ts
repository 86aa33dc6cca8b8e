/** What an operator does to an instance as a whole. */
import { type InstanceCommand, type Refusal, refuse, type Variables } from '@millrace/contracts';
import { interruptChildren } from '../lifecycle/interruption';
import { settle } from '../lifecycle/settle';
import { ownValue } from '../state/scopes';
import { sizeOfVariable, sizeOfVariables, sum } from '../state/sizes';
import type { Step } from '../step/step';
import { declare } from '../step/variables';
import { reviewConditionsOf } from '../triggers/condition';
import { type Arrival, takeArrival } from './arrivals';
import { whyClosed, whyFull, whySuspended, whyTooLarge } from './refusals';

type Operation = Extract<
  InstanceCommand,
  { type: 'setVariables' | 'cancel' | 'suspend' | 'resume' }
>;

export function operate(step: Step, command: Operation): Refusal | undefined {
  const { state } = step;
  const refusal = whyClosed(state) ?? (command.type === 'cancel' ? undefined : whyFull(state));
  if (refusal) return refusal;

  switch (command.type) {
    case 'setVariables':
      return setVariables(step, command.variables);
    case 'cancel':
      interruptChildren(step, state.root);
      step.emit({ type: 'InstanceCancelled' });
      return undefined;
    case 'suspend':
      return whySuspended(state) ?? suspend(step);
    case 'resume':
      if (state.status === 'suspended') return resume(step);
      return refuse('conflict', 'INSTANCE_NOT_SUSPENDED', 'The instance is not suspended.');
  }
}

/** Also while suspended, when it is the usual repair. Conditions see it on resuming. */
function setVariables(step: Step, variables: Variables): Refusal | undefined {
  const { root } = step.state;
  const replaced = sum(Object.keys(variables), (name) =>
    sizeOfVariable(name, ownValue(root, name)),
  );
  const refusal = whyTooLarge(step.state, sizeOfVariables(variables) - replaced);
  if (!refusal) declare(step, root, variables);
  return refusal;
}

function suspend(step: Step): undefined {
  step.emit({ type: 'InstanceSuspended' });
  // A member that was waiting for a decision must not keep its cluster waiting too.
  step.noteAllMembers();
  return undefined;
}

function resume(step: Step): undefined {
  const { state } = step;
  const deferred = state.deferred as readonly Arrival[];
  const waitsBefore = new Map(state.waits);
  step.emit({ type: 'InstanceResumed' });
  step.takeUpPostponedWork();
  for (const command of deferred) {
    republishIfOvertaken(step, command, waitsBefore);
    if (state.endedAt === null) takeArrival(step, command);
    settle(step);
  }
  step.chain = undefined;
  reviewEverything(step);
  return undefined;
}

/** After variables or the model have changed while nothing was looking. */
export function reviewEverything(step: Step): void {
  for (const token of [...step.state.tokens.values()]) {
    reviewConditionsOf(step, token);
    if (token.held?.size || token.fired?.size) step.stirred.add(token);
  }
}

/** A message was kept for a subscription that something deferred before it has now closed. */
function republishIfOvertaken(step: Step, command: Arrival, before: Step['state']['waits']): void {
  if (command.type !== 'deliver') return;
  for (const id of command.subscriptionIds) {
    const wait = before.get(id);
    if (wait?.kind !== 'subscription' || wait.topic !== 'message') continue;
    if (step.state.waits.has(id) || step.state.endedAt !== null) continue;
    const { elementId, name, key } = wait;
    const { variables, chain } = command;
    step.emit({
      type: 'MessagePublished',
      elementId,
      name,
      key: key || undefined,
      variables,
      chain,
    });
  }
}
