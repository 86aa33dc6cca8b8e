/** Warns of waits that depend on variables which their token no longer sees in its new scope. */
import type { Expression, Trigger } from '@millrace/bpmn';
import type { Json } from '@millrace/contracts';
import type { Faults } from '../modification/faults';
import { lookUpVariable } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { isListening } from '../triggers/listener';
import type { ScopePlan } from './scopes';
import type { Versions } from './versions';

/** The value of a variable that the expression of an open wait reads. */
interface Reading {
  waitId: string;
  name: string;
  value: Json | undefined;
  /** A condition is evaluated again and again. Other expressions are evaluated once. */
  isCondition: boolean;
}

/** Call it before the migration, while each token is still in its old scope. */
export function readWaitVariables(step: Step, versions: Versions, { moves }: ScopePlan): Reading[] {
  const readings: Reading[] = [];
  const tokens = new Set<Token>(moves.map(({ token }) => step.token(token)));
  for (const token of tokens) {
    for (const child of token.children ?? []) tokens.add(child);
    for (const wait of token.waits ?? []) {
      const trigger = triggerOf(versions, wait);
      const isCondition = trigger?.type === 'conditional' || trigger?.type === 'email';
      for (const name of expressionsOf(trigger).flatMap((each) => each?.names ?? [])) {
        readings.push({ waitId: wait.id, name, value: lookUpVariable(token, name), isCondition });
      }
    }
  }
  return readings;
}

export function warnOfMovedWaits(step: Step, readings: readonly Reading[], warnings: Faults): void {
  for (const { waitId, name, value, isCondition } of readings) {
    const kept = step.state.waits.get(waitId);
    if (!kept) continue;
    const present = lookUpVariable(step.token(kept.token), name);
    if (present === value || JSON.stringify(present) === JSON.stringify(value)) continue;
    const id = kept.elementId;
    if (!isCondition) warnings.add(id, describeKeptValue(id, name));
    else if (present === undefined) warnings.add(id, describeLostVariable(id, name));
  }
}

function describeKeptValue(id: string, name: string): string {
  return (
    `"${id}" has changed its sub-process and now sees another value of "${name}", but still ` +
    'waits with the old one. To apply the change now, modify the instance to run the element again.'
  );
}

function describeLostVariable(id: string, name: string): string {
  return (
    `The condition of "${id}" reads "${name}", which stays in the sub-process that its token ` +
    'has left. Set that variable, or the condition may never hold.'
  );
}

function triggerOf({ to, rename }: Versions, wait: OpenWait): Trigger | undefined {
  const event = isListening(wait) ? to.elements.get(rename(wait.elementId)) : undefined;
  return event && 'triggers' in event ? event.triggers[wait.trigger ?? 0] : undefined;
}

function expressionsOf(trigger: Trigger | undefined): (Expression | undefined)[] {
  switch (trigger?.type) {
    case 'message':
      return [trigger.name, trigger.key];
    case 'signal':
      return [trigger.name];
    case 'timer':
      return [trigger.value];
    case 'conditional':
    case 'email':
      return [trigger.condition];
    default:
      return [];
  }
}
