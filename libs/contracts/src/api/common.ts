import { z } from 'zod';
import { isJsonObject } from '../json';
import { isName, limits } from '../limits';
import { warningKinds } from '../problem';
import { describeUntyped, ORG_ID_TEXT } from './descriptions';

const UNUSABLE = `must be at most ${limits.nameLength} characters of well-formed text without NUL`;

/** A name, key or id that a user chooses. */
export const name = z.string().min(1).refine(isName, UNUSABLE);

/** A business or correlation key. A number is converted to text. */
export const key = z.union([z.string().refine(isName, UNUSABLE), z.number().transform(String)]);

export const orgId = z
  .string()
  .regex(/^[\w-]{1,64}$/, 'must be 1 to 64 letters, digits, hyphens or underscores');

export const time = z.string().meta({ description: 'ISO 8601 with an offset' });

export const duration = z.string().meta({ description: 'An ISO 8601 duration, such as PT30M' });

const YEAR_MS = 366 * 24 * 60 * 60 * 1000;
export const milliseconds = z.number().int().min(0).max(YEAR_MS);

/** Any object. `z.record` would copy it, and drop a key named `__proto__`. */
export const values = z
  .custom<Record<string, unknown>>(isJsonObject, 'must be an object')
  .meta({ type: 'object' });

const namedValue = z
  .object({
    name: z.string().min(1).describe('The name of the variable.'),
    value: z.unknown().optional(),
    value_type: z.string().nullish().describe('Accepted, and ignored.'),
  })
  .meta(describeUntyped({ value: 'Any JSON value. By default null.' }));

export const variablesIn = z
  .union([z.array(namedValue), values], 'must be an object, or a list of {name, value}')
  .meta({
    description: 'An object, or a list of {name, value}. {"$feel": "…"} is a typed literal',
  });

export type VariablesIn = z.infer<typeof variablesIn>;

/** Unknown fields are refused: the data in a misspelt one would otherwise be lost unnoticed. */
export function body<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape & { org_id: z.ZodOptional<typeof orgId> }, z.core.$strict> {
  return z.strictObject({ ...shape, org_id: orgId.optional().describe(ORG_ID_TEXT) });
}

export const emptyBody = body({});

/** Versions of instances and of definitions are stored as PostgreSQL integers. */
const LAST_VERSION = 2 ** 31 - 1;
export const version = z.number().int().min(1).max(LAST_VERSION);
export const versionInQuery = z.coerce.number<number>().int().min(1).max(LAST_VERSION);

export const flag = z.union([z.boolean(), z.stringbool()]);

export const page = z.object({
  limit: z.coerce
    .number<number>()
    .int()
    .min(1)
    .max(limits.bulkItems)
    .default(100)
    .describe('The maximum number of items. A page of very large items has fewer.'),
  cursor: z.string().max(600).optional().describe('The `next_cursor` of the previous page.'),
  order: z
    .enum(['asc', 'desc'])
    .default('asc')
    .describe('`asc` lists the oldest first, and `desc` the newest.'),
});

export type Page = z.infer<typeof page>;

export interface List<Item> {
  items: Item[];
  total: number;
  next_cursor: string | null;
}

export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<List<Item>> {
  return z.object({
    items: z.array(item).describe('The items of this page.'),
    total: z.number().describe('The number of items on all pages.'),
    next_cursor: z
      .string()
      .nullable()
      .describe('The `cursor` of the next page, or null on the last page.'),
  });
}

export const fault = z.object({
  resource: z.string().optional().describe('The name of the file.'),
  element_id: z.string().optional().describe('The id of the element in the model.'),
  line: z.number().optional().describe('The line in the file, counted from 1.'),
  message: z.string().describe('What is wrong, and how to correct it.'),
});

export const warning = fault.extend({
  kind: z
    .enum(warningKinds)
    .optional()
    .describe(
      '`worker`: a topic needs a worker. `ignored`: a setting has no effect here. ' +
        "`differs`: the file's own engine has another rule than this dialect. `advice`: a likely mistake.",
    ),
  topic: z.string().optional().describe('The topic that needs a worker, for the kind `worker`.'),
});

export const problemDetails = z
  .object({
    status: z.number().describe('The HTTP status.'),
    code: z.string().describe('A stable code for programs, such as `INSTANCE_NOT_FOUND`.'),
    title: z.string().describe('The name of the HTTP status.'),
    detail: z.string().describe('For people: what was found, and what to do.'),
    errors: z.array(fault).optional().describe('The faults of an invalid model.'),
  })
  .meta({ id: 'Problem' });

export type ApiFault = z.infer<typeof fault>;
export type ApiWarning = z.infer<typeof warning>;
export type ProblemDetails = z.infer<typeof problemDetails>;
