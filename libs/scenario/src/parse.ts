import { type Fault, ok, type Result } from '@millrace/contracts';
import type { z } from 'zod';
import { invalid, parseSource } from './document';
import { isValues, outline, type Scenario, type Step, type StepKind, steps } from './format';

type ReportFault = (path: PropertyKey[], message: string) => void;

const KINDS = Object.keys(steps) as StepKind[];

/** Reads a scenario from the text of a `.json`, `.yaml` or `.yml` file, with all its faults. */
export function parseScenario(file: string, text: string): Result<Scenario> {
  const source = parseSource(file, text);
  if (!source.ok) return source;
  const { data, lineOf } = source.value;
  const faults: Fault[] = [];
  const reportFault: ReportFault = (path, message) => {
    faults.push({ resource: file, line: lineOf(path), message: placeOf(path) + message });
  };
  if (!isValues(data)) {
    reportFault([], 'A scenario is an object with "resources" and "steps". Write one.');
    return invalid(faults);
  }

  const head = check(outline, data, [], reportFault);
  if ('steps' in data === 'rejected' in data) {
    reportFault([], 'A scenario has either "steps" or "rejected". Give one of the two.');
  }
  const written: unknown[] = Array.isArray(data.steps) ? data.steps : [];
  const parsed = written.flatMap((each, index) => {
    const step = parseStep(each, ['steps', index], reportFault);
    return step ? [{ ...step, line: lineOf(['steps', index]) }] : [];
  });
  if (!head || faults.length > 0) return invalid(faults);
  const { name, resources, dialect, now, rejected } = head;
  return ok({ file, name: name || file, resources, dialect, now, rejected, steps: parsed });
}

function parseStep(
  written: unknown,
  path: PropertyKey[],
  reportFault: ReportFault,
): Step | undefined {
  const [kind, another] = isValues(written) ? KINDS.filter((each) => each in written) : [];
  if (kind === undefined) {
    const keys = isValues(written) ? Object.keys(written) : [];
    const found = keys.length > 0 ? ` It has ${quoted(keys)}.` : '';
    reportFault(path, `This is not a known step.${found} Use one of: ${KINDS.join(', ')}.`);
    return undefined;
  }
  if (another) {
    reportFault(path, `"${kind}" and "${another}" are two steps. Write them one after the other.`);
    return undefined;
  }
  const step = check<object>(steps[kind], written, path, reportFault);
  return step && ({ ...step, kind } as Step);
}

function check<T>(
  schema: z.ZodType<T>,
  value: unknown,
  path: PropertyKey[],
  reportFault: ReportFault,
): T | undefined {
  const result = schema.safeParse(value, { error: explain });
  for (const issue of result.error?.issues ?? []) {
    reportFault([...path, ...issue.path], issue.message);
  }
  return result.data;
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') {
    const known = Object.keys((issue.inst as z.ZodObject).shape);
    return `Unknown key ${quoted(issue.keys)}. The keys here are: ${known.join(', ')}.`;
  }
  return issue.input === undefined ? 'This is missing. Add it.' : undefined;
}

function placeOf(path: PropertyKey[]): string {
  const [first, index, ...rest] = path;
  const isInStep = first === 'steps' && typeof index === 'number';
  const keys = (isInStep ? rest : path).map(String).join('.');
  const place = [isInStep ? `step ${index + 1}` : '', keys].filter(Boolean).join(', ');
  return place && `${place}: `;
}

function quoted(keys: string[]): string {
  return keys.map((key) => JSON.stringify(key)).join(', ');
}
