import { pipeline } from 'node:stream/promises';
import type { Result } from '@millrace/contracts';
import type { Decision, DecisionResult } from '@millrace/dmn';
import { stringifyJson } from '@millrace/feel';
import { runScript } from '@millrace/sandbox';
import { decodeText } from '@millrace/xml';
import { chooseDecision, readObject, readVariables, toDecisionResponse } from './request';

interface LineOptions {
  /** The decision for lines that do not name one. */
  decision?: string;
  json?: boolean;
  clock(): number;
}

const LINE_FEED = 0x0a;

/** Answers each line of standard input as it comes, with exactly one line. */
export async function answerLines(decisions: Decision[], options: LineOptions): Promise<void> {
  async function* answers(): AsyncGenerator<string> {
    for await (const bytes of splitLines(process.stdin)) {
      const text = decodeText('request', bytes);
      const lines = text.ok ? text.value.split('\n').filter((line) => line.trim() !== '') : [];
      const outcomes = text.ok ? lines.map((line) => evaluate(line, decisions, options)) : [text];
      for (const outcome of outcomes) yield `${stringifyJson(format(outcome, options))}\n`;
    }
  }
  await pipeline(answers, process.stdout).catch((error: NodeJS.ErrnoException) => {
    // A reader such as `head` has closed the pipe.
    if (error.code !== 'EPIPE') throw error;
  });
}

function evaluate(
  line: string,
  decisions: Decision[],
  options: LineOptions,
): Result<DecisionResult> {
  const request = readObject(line);
  if (!request.ok) return request;
  const decision = chooseDecision(decisions, request.value.decision ?? options.decision);
  if (!decision.ok) return decision;
  const variables = readVariables(request.value.variables ?? {});
  if (!variables.ok) return variables;
  return decision.value.evaluate(variables.value, {
    now: options.clock(),
    random: Math.random,
    runScript,
  });
}

function format(outcome: Result<DecisionResult>, { json }: LineOptions): object {
  if (!outcome.ok) return { result: null, error: outcome.problem.message };
  return json ? toDecisionResponse(outcome.value) : { result: outcome.value.result };
}

/** Splits bytes, because `readline` would hide invalid UTF-8 behind replacement characters. */
async function* splitLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pending: Buffer[] = [];
  let isUtf16: boolean | undefined;
  for await (const chunk of chunks) {
    // Windows shells write UTF-16, which cannot be split at a single byte, so it is read whole.
    isUtf16 ??= chunk.subarray(0, 4).includes(0);
    let start = 0;
    let end = isUtf16 ? -1 : chunk.indexOf(LINE_FEED);
    for (; end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      yield Buffer.concat([...pending, chunk.subarray(start, end)]);
      pending = [];
      start = end + 1;
    }
    pending.push(chunk.subarray(start));
  }
  yield Buffer.concat(pending);
}
