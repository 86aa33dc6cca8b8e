/** Turns the bodies of the repair routes into commands. Operations on many instances use them too. */
import { type api, type InstanceEnvelope, limits, refuse, sizeOf } from '@millrace/contracts';
import type { z } from 'zod';
import { invalidRequest, Refused, unwrap } from '../refusals';
import { importVariables } from '../variables';

type Command<Type> = Extract<InstanceEnvelope['command'], { type: Type }>;

export function readSetVariables(body: z.output<typeof api.setVariables>): Command<'setVariables'> {
  const { token, element_id: elementId } = body;
  if (token !== undefined && elementId !== undefined) {
    throw new Refused(invalidRequest('Give element_id or token, but not both.'));
  }
  const variables = unwrap(importVariables(body.variables)) ?? {};
  return { type: 'setVariables', variables, token, elementId };
}

export function readMigration(body: z.output<typeof api.migrateInstance>): Command<'migrate'> {
  const { definition_id: definitionId, mapping = {}, reset_timers: resetTimers } = body;
  const migration = { definitionId, mapping, resetTimers };
  return { type: 'migrate', migration, dryRun: body.dry_run ?? false };
}

/** The command does not include `dry_run`, which is a field of its envelope. */
export function readModification(body: z.output<typeof api.modifyInstance>): Command<'modify'> {
  const terminate = (body.terminate ?? []).map((each) =>
    'token' in each ? each : { elementId: each.element_id },
  );
  const activate = (body.activate ?? []).map(({ element_id: elementId, variables, scope }) => ({
    elementId,
    variables: unwrap(importVariables(variables)),
    scope,
  }));
  if (terminate.length + activate.length === 0) {
    throw new Refused(invalidRequest('Say what to change: give terminate, activate or both.'));
  }
  if (sizeOf(activate) > limits.variablesBytes) {
    const message = `The activations may hold ${limits.variablesBytes / 2 ** 20} MiB of variables in all.`;
    throw new Refused(refuse('tooLarge', 'VARIABLES_TOO_LARGE', message));
  }
  const variables = unwrap(importVariables(body.variables));
  return { type: 'modify', terminate, activate, variables, reason: body.reason };
}
