/** Warns of waits that were computed from variables which their token no longer sees. */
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
}

/** Call it before the migration, while each token is still in its old scope. */
export function readWaitVariables(step: Step, versions: Versions, { moves }: ScopePlan): Reading[] {
  const readings: Reading[] = [];
  const tokens = new Set<Token>(moves.map(({ token }) => step.token(token)));
  for (const token of tokens) {
    for (const child of token.children ?? []) tokens.add(child);
    for (const wait of token.waits ?? []) {
      for (const name of namesReadBy(versions, wait)) {
        readings.push({ waitId: wait.id, name, value: lookUpVariable(token, name) });
      }
    }
  }
  return readings;
}

export function warnOfMovedWaits(step: Step, readings: readonly Reading[], warnings: Faults): void {
  for (const { waitId, name, value } of readings) {
    const kept = step.state.waits.get(waitId);
    if (!kept) continue;
    const present = lookUpVariable(step.token(kept.token), name);
    if (present === value || JSON.stringify(present) === JSON.stringify(value)) continue;
    const id = kept.elementId;
    const message =
      `"${id}" has changed its sub-process and now sees another value of "${name}", but still ` +
      'waits with the old one. To apply the change now, modify the instance to run the element again.';
    warnings.add(id, message);
  }
}

function namesReadBy({ from }: Versions, wait: OpenWait): readonly string[] {
  const event = from.elements.get(wait.elementId);
  if (!isListening(wait) || !event || !('triggers' in event)) return [];
  const trigger = event.triggers[wait.trigger ?? 0];
  return expressionsOf(trigger).flatMap((expression) => expression?.names ?? []);
}

/** A condition is left out, because it is evaluated again after a migration. */
function expressionsOf(trigger: Trigger | undefined): (Expression | undefined)[] {
  switch (trigger?.type) {
    case 'message':
      return [trigger.name, trigger.key];
    case 'signal':
      return [trigger.name];
    case 'timer':
      return [trigger.value];
    default:
      return [];
  }
}
