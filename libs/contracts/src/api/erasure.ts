import { z } from 'zod';
import { isJsonObject } from '../json';
import { isName } from '../limits';
import { body, duration, name } from './common';

const MAX_RULES = 10_000;

export const eraseInstance = body({
  reason: name
    .optional()
    .describe('Why, such as the number of a request. It is kept, so leave personal data out.'),
});

export const erased = z.object({
  erased: z
    .array(z.string())
    .describe('The ids of the instance and of the instances that it called.'),
});

function isRuleMap(value: unknown): boolean {
  if (!isJsonObject(value)) return false;
  const rules = Object.entries(value);
  return (
    rules.length <= MAX_RULES &&
    rules.every(([key, period]) => isName(key) && (period === null || typeof period === 'string'))
  );
}

const history = duration
  .nullable()
  .describe('How long an ended instance is kept, as an ISO 8601 duration. Null means for ever.');

// `z.record` would drop a process named `__proto__`.
const processes = z
  .custom<Record<string, string | null>>(isRuleMap, 'must map process keys to durations or null')
  .meta({ type: 'object', additionalProperties: { type: ['string', 'null'] } })
  .describe('The periods of the processes that differ from `history`, by process key.');

export const setRetention = body({ history, processes: processes.optional() });

export const retention = z.object({ history, processes }).meta({ id: 'Retention' });

export type Retention = z.infer<typeof retention>;
