/** The text that goes into the sandbox, and the text that comes out. */
import { createHash } from 'node:crypto';
import {
  isName,
  type Json,
  type JsonObject,
  type ScriptCall,
  type ScriptOutcome,
  type VariableChange,
} from '@millrace/contracts';
import {
  FeelDate,
  FeelDateTime,
  formatValue,
  fromJson,
  importJson,
  isContext,
  isList,
  isNumber,
  type Value,
} from '@millrace/feel';
import { z } from 'zod';

/** A long number or a date keeps its exact text, which `guest/values.js` gives back if it is unchanged. */
function toPlain(value: Value): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (isList(value)) return value.map(toPlain);
  if (isContext(value)) {
    const entries = [...value].filter(([name]) => name !== '\0');
    return Object.fromEntries(entries.map(([name, entry]) => [name, toPlain(entry)]));
  }
  if (isNumber(value)) return { '\0': ['$number', formatValue(value)] };
  const instant = value instanceof FeelDate ? FeelDateTime.startOf(value, 0) : value;
  if (instant instanceof FeelDateTime) {
    return { '\0': ['$date', String(value), instant.epochMillis] };
  }
  return String(value);
}

function toText(json: Json): string {
  const text = JSON.stringify(json);
  return /\{"\$|"\\u0000"/.test(text) ? JSON.stringify(toPlain(fromJson(json))) : text;
}

export function encodeCall(call: ScriptCall): string {
  const { source, variables, locals = [], execution, task, now, ignoresValue } = call;
  const hash = createHash('sha256').update(call.seed).digest();
  return JSON.stringify({
    source,
    variables: Object.entries(variables).map(([name, value]) => [name, toText(value)]),
    locals,
    execution,
    task: task && toText(task as unknown as JsonObject),
    now,
    ignoresValue,
    seed: [0, 4, 8, 12].map((offset) => hash.readInt32BE(offset)),
  });
}

const name = z
  .string()
  .min(1)
  .refine(isName, 'it is too long, or has characters that cannot be stored');
const printed = z.string().max(10_000).optional();

// A script can replace anything that the output is built with, so nothing in it is trusted.
const failed = z.object({ failure: z.string().max(10_000), printed });
const finished = z.object({
  value: z.unknown().optional(),
  bpmnError: z.object({ code: name, message: z.string().optional() }).optional(),
  variables: z.array(
    z.object({
      name,
      value: z.unknown().optional(),
      local: z.enum(['execution', 'task']).optional(),
    }),
  ),
  task: z
    .object({
      id: z.string().optional(),
      name: name.nullable(),
      assignee: name.nullable(),
      candidateGroups: z.array(name).max(1000),
      candidateUsers: z.array(name).max(1000),
      headers: z.record(z.string(), z.unknown()).optional(),
    })
    .optional(),
  printed,
});

class InvalidOutput extends Error {}

function stored(plain: unknown, subject: string): Json {
  const json = importJson(plain);
  if (json.ok) return json.value;
  throw new InvalidOutput(
    `${subject} cannot be stored. ${json.problem.message.replace(/\.$/, '')}`,
  );
}

function readResult(plain: unknown): ScriptOutcome {
  const parsed = finished.safeParse(plain);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    throw new InvalidOutput(`it set an invalid ${issue?.path.join('.')}: ${issue?.message}`);
  }
  const { value, variables, task, ...rest } = parsed.data;
  const changes = variables.map((change): VariableChange => ({
    ...change,
    value: change.value === undefined ? undefined : stored(change.value, `"${change.name}"`),
  }));
  const headers = task?.headers && (stored(task.headers, 'the task') as JsonObject);
  return {
    ...rest,
    value: stored(value, 'its value'),
    variables: changes,
    task: task && { ...task, headers },
  };
}

export function failure(reason: string): { failure: string } {
  return { failure: `The script failed: ${reason.replace(/\.$/, '')}.` };
}

export function decodeOutcome(output: string): ScriptOutcome {
  try {
    const plain: unknown = JSON.parse(output);
    const thrown = failed.safeParse(plain);
    if (!thrown.success) return readResult(plain);
    return { ...failure(thrown.data.failure), printed: thrown.data.printed };
  } catch (error) {
    if (error instanceof InvalidOutput) return failure(error.message);
    return failure('it changed the built-in objects that its result is written with');
  }
}
