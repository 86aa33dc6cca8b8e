import { type DialectChoice, dialectChoices, isName, limits } from '@millrace/contracts';
import { importJson, LongNumber } from '@millrace/feel';
import { parseDuration, parseInstant } from '@millrace/schedule';
import { z } from 'zod';

/** Data as the user wrote it: typed literals and long numbers are still to be imported. */
export type Values = Record<string, unknown>;

export function isValues(value: unknown): value is Values {
  if (typeof value !== 'object' || value === null) return false;
  return !Array.isArray(value) && !(value instanceof LongNumber);
}

/** A string that `parse` accepts. The parser's error message becomes the validation issue. */
function parsedBy(parse: typeof parseDuration | typeof parseInstant): z.ZodString {
  return z.string().superRefine((text, context) => {
    const parsed = parse(text);
    if (!parsed.ok) context.addIssue(parsed.problem.message);
  });
}

const name = z.string().min(1).refine(isName, `Use at most ${limits.nameLength} characters.`);
const key = z.union([z.string(), z.number(), z.instanceof(LongNumber)]).transform(String);
const count = z.number().int().min(0);
const duration = parsedBy(parseDuration);
const paths = z.array(z.string().min(1)).min(1);

// Not `z.record`, which would leave out a variable named `__proto__`.
const values = z
  .custom<Values>(isValues, 'Write an object of names and values.')
  .superRefine((value, context) => {
    const imported = importJson(value);
    if (!imported.ok) context.addIssue(imported.problem.message);
  });

const variables = values.optional();
const instance = { in: name.optional() };

const cluster = z.strictObject({
  state: z.enum(['init', 'ready', 'maxloaded', 'running']),
  size: count,
});

const expectation = z
  .strictObject({
    state: z.enum(['active', 'suspended', 'completed', 'terminated', 'cancelled', 'failed']),
    waitingAt: z.array(name),
    passed: z.record(name, count),
    order: z.array(name),
    variables: values,
    incidents: z.array(name),
    instances: z.record(name, count),
    batches: z.record(name, z.array(cluster)),
  })
  .partial()
  .refine((keys) => Object.keys(keys).length > 0, {
    error: 'This expects nothing. Add a key such as "state".',
    when: ({ issues }) => issues.length === 0,
  });

const memberResult = z.strictObject({
  variables,
  error: z.strictObject({ code: key, message: z.string().optional() }).optional(),
});

const corrections = z
  .strictObject({
    assignee: z.string(),
    candidateGroups: z.array(name),
    candidateUsers: z.array(name),
    dueDate: z.string(),
    followUpDate: z.string(),
    priority: count.max(100),
  })
  .partial();

/** A step's kind is the one of these keys that it has. */
export const steps = {
  start: z.strictObject({
    start: name,
    as: name.optional(),
    variables,
    businessKey: key.optional(),
    target: z.strictObject({ type: name, id: key }).optional(),
  }),
  complete: z.strictObject({
    complete: name,
    ...instance,
    variables,
    members: z.record(name, memberResult).optional(),
    records: z.array(values).optional(),
    deny: z.string().optional(),
    corrections: corrections.optional(),
  }),
  fail: z.strictObject({
    fail: name,
    ...instance,
    retries: count,
    errorMessage: z.string().optional(),
  }),
  throwError: z.strictObject({
    throwError: name,
    ...instance,
    code: key,
    errorMessage: z.string().optional(),
    variables,
  }),
  signal: z.strictObject({ signal: name, variables }),
  message: z.strictObject({
    message: name,
    correlationKey: key.optional(),
    variables,
    ttl: duration.optional(),
    id: key.optional(),
  }),
  record: z.strictObject({
    record: name,
    id: key,
    change: z.enum(['created', 'updated']),
    data: values,
    previous: values.optional(),
  }),
  set: z.strictObject({ set: values, ...instance }),
  resolve: z.strictObject({ resolve: name, ...instance }),
  release: z.strictObject({ release: name, ...instance }),
  advance: z.strictObject({ advance: duration }),
  cancel: z.strictObject({ cancel: name }),
  suspend: z.strictObject({ suspend: name }),
  resume: z.strictObject({ resume: name }),
  deploy: z.strictObject({ deploy: paths }),
  expect: z.strictObject({ expect: expectation, ...instance }),
};

/** A file without its steps, which are checked one by one, for better messages. */
export const outline = z.strictObject({
  name: z.string().nullish(),
  why: z.string().nullish(),
  resources: paths,
  dialect: z.enum(dialectChoices).optional(),
  now: parsedBy(parseInstant).default('2030-01-07T09:00:00Z'),
  steps: z.array(z.unknown()).min(1).optional(),
  rejected: z.string().min(1).optional(),
});

export type StepKind = keyof typeof steps;

export type Step = {
  [Kind in StepKind]: z.infer<(typeof steps)[Kind]> & { kind: Kind; line?: number };
}[StepKind];

export type StepOf<Kind extends StepKind> = Extract<Step, { kind: Kind }>;
export type Expectation = z.infer<typeof expectation>;

export interface Scenario {
  file: string;
  name: string;
  /** Relative to the file. */
  resources: string[];
  /** Applies to every deployment of the scenario. */
  dialect?: DialectChoice;
  now: string;
  steps: Step[];
  /** Text that the refusal of the deployment must contain. */
  rejected?: string;
}
