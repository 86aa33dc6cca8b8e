import { type DialectChoice, formatFault, type Result } from '@millrace/contracts';
import { compileDecisions, type CompileDecisionsOptions, type Decision } from '@millrace/dmn';
import { stringifyJson } from '@millrace/feel';
import { runScript } from '@millrace/sandbox';
import { parseInstant } from '@millrace/schedule';
import { UsageError } from '../failure';
import { orFail } from '../or-fail';
import { readInline, readText } from '../read-text';
import { answerLines } from './lines';
import { chooseDecision, readObject, readVariables, toDecisionResponse } from './request';

export interface DecideOptions {
  decision?: string;
  dialect?: DialectChoice;
  input?: string;
  now?: string;
  json?: boolean;
  jsonl?: boolean;
}

export async function runDecide(files: string[], options: DecideOptions): Promise<void> {
  const fixedNow =
    options.now === undefined ? undefined : unwrapFlag('--now', parseInstant(options.now));
  const clock = (): number => fixedNow ?? Date.now();
  // Every request line must get a response, so one faulty decision must not stop the others.
  const decisions = await loadDecisions(files, {
    tolerateFaults: options.jsonl,
    dialect: options.dialect,
  });
  if (options.jsonl) return answerLines(decisions, { ...options, clock });

  const decision = unwrapFlag('--decision', chooseDecision(decisions, options.decision));
  const text = await readInline(options.input ?? '{}');
  const variables = unwrapFlag('--input', readVariables(unwrapFlag('--input', readObject(text))));
  const outcome = orFail(
    decision.evaluate(variables, { now: clock(), random: Math.random, runScript }),
  );
  console.log(stringifyJson(options.json ? toDecisionResponse(outcome) : outcome.result));
}

async function loadDecisions(
  files: string[],
  options: CompileDecisionsOptions,
): Promise<Decision[]> {
  const resources = await Promise.all(
    [...new Set(files)].map(async (name) => ({ name, text: await readText(name) })),
  );
  const { decisions, warnings } = orFail(compileDecisions(resources, options));
  for (const warning of warnings) console.error(`warning: ${formatFault(warning)}`);
  return decisions;
}

function unwrapFlag<T>(flag: string, result: Result<T>): T {
  if (!result.ok) throw new UsageError(`${flag}: ${result.problem.message}`);
  return result.value;
}
