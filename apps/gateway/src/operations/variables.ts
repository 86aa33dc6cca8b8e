import { type api, limits, ok, refuse, type Result, type Variables } from '@millrace/contracts';
import { importJson } from '@millrace/feel';

/** An object with one of these as its only name would be mistaken for a typed value. */
const RESERVED = /^\$(feel|number|date|time|dateTime|duration|object)$/;

/** Converts users' variables to the stored form, and applies the limits on them. */
export function importVariables(
  given: api.VariablesIn | null | undefined,
): Result<Variables | undefined> {
  if (given === null || given === undefined) return ok(undefined);
  const named = Array.isArray(given)
    ? Object.fromEntries(given.map(({ name, value }) => [name, value ?? null]))
    : given;
  const reserved = Object.keys(named).find((name) => RESERVED.test(name));
  if (reserved) {
    const message = `"${reserved}" cannot name a variable. A typed value goes under a name: {"due": {"$feel": "…"}}.`;
    return refuse('malformed', 'INVALID_VALUE', message);
  }
  const imported = importJson(named);
  if (!imported.ok) return imported;
  if (Buffer.byteLength(JSON.stringify(imported.value)) > limits.variablesBytes) {
    const message = `Variables may hold ${limits.variablesBytes / 2 ** 20} MiB at once. Store large data elsewhere, and pass a reference.`;
    return refuse('tooLarge', 'VARIABLES_TOO_LARGE', message);
  }
  return ok(imported.value as Variables);
}
