import type { Evaluation } from '../evaluation';
import { PatternError } from '../regex/characters';
import { compilePattern, type Program } from '../regex/program';
import { findAll, type Match } from '../regex/search';
import { describeValue } from '../values/format';
import { builtIn, overload, nullable, optional, string, type BuiltInResult } from './define';

const MAX_CACHED = 256;
const MAX_CACHED_INSTRUCTIONS = 2000;
const cache = new Map<string, Program>();

const STEPS_PER_CHARACTER = 100;
const STEPS_FOR_REFUSAL = 2000;

/** An evaluation is charged once per pattern, cached or not, so no result depends on the cache. */
const chargedPatterns = new WeakMap<Evaluation, Map<string, Program>>();

function compileCached(key: string, pattern: string, flags: string): Program {
  const program = cache.get(key) ?? compilePattern(pattern, flags);
  if (!cache.has(key) && program.instructions.length <= MAX_CACHED_INSTRUCTIONS) {
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(key, program);
  }
  return program;
}

function programFor(pattern: string, given: string, evaluation: Evaluation): Program | null {
  // Flags are read again for each atom, so their repetitions are dropped.
  const flags = [...new Set(given)].join('');
  const key = `${flags.length} ${flags}${pattern}`;
  const programs = chargedPatterns.get(evaluation) ?? new Map<string, Program>();
  const known = programs.get(key);
  if (known) return known;
  try {
    evaluation.spend(STEPS_PER_CHARACTER * pattern.length);
    const program = compileCached(key, pattern, flags);
    evaluation.spend(4 * program.instructions.length);
    chargedPatterns.set(evaluation, programs.set(key, program));
    return program;
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    evaluation.spend(STEPS_FOR_REFUSAL);
    return evaluation.fail(`the pattern ${describeValue(pattern)} is not valid: ${error.message}`);
  }
}

/** The replacement as fixed texts and the numbers of groups. */
function parseReplacement(replacement: string, groupCount: number): (string | number)[] {
  return replacement.split(/(\\[\\$]|\$\d+)/).flatMap((part, index): (string | number)[] => {
    if (index % 2 === 0) return [part];
    if (part.startsWith('\\')) return [part.slice(1)];
    // `$12` is group 1 and a 2, unless there are twelve groups.
    let end = 2;
    while (end < Math.min(part.length, 6) && Number(part.slice(1, end + 1)) <= groupCount) end++;
    return [Number(part.slice(1, end)), part.slice(end)];
  });
}

function replace(
  text: string,
  matches: Iterable<Match>,
  parts: readonly (string | number)[],
  evaluation: Evaluation,
): string {
  let result = '';
  let copied = 0;
  for (const match of matches) {
    result += text.slice(copied, match.start);
    for (const part of parts) {
      const piece = typeof part === 'string' ? part : match.group(part);
      evaluation.reserveText(piece.length);
      result += piece;
    }
    copied = match.end;
  }
  return result + text.slice(copied);
}

function split(text: string, matches: Iterable<Match>): BuiltInResult {
  const parts: string[] = [];
  let copied = 0;
  for (const { start, end } of matches) {
    if (start === end && (start === copied || start === text.length)) continue;
    parts.push(text.slice(copied, start));
    copied = end;
  }
  return [...parts, text.slice(copied)];
}

const flagsParameter = optional(nullable(string('flags')));

export const patternFunctions = [
  builtIn(
    'matches',
    overload(
      [string('input'), string('pattern'), flagsParameter],
      ([text, pattern, flags], evaluation) => {
        const program = programFor(pattern, flags ?? '', evaluation);
        if (!program) return null;
        const [first] = findAll(program, text, evaluation);
        return first !== undefined;
      },
    ),
  ),
  builtIn(
    'replace',
    overload(
      [string('input'), string('pattern'), string('replacement'), flagsParameter],
      ([text, pattern, replacement, flags], evaluation) => {
        const program = programFor(pattern, flags ?? '', evaluation);
        if (!program) return null;
        const isLiteral = flags?.includes('q');
        const parts = isLiteral ? [replacement] : parseReplacement(replacement, program.groupCount);
        return replace(text, findAll(program, text, evaluation), parts, evaluation);
      },
    ),
  ),
  builtIn(
    'split',
    overload([string('string'), string('delimiter')], ([text, delimiter], evaluation) => {
      const program = programFor(delimiter, '', evaluation);
      return program && split(text, findAll(program, text, evaluation));
    }),
  ),

  // Camunda's addition.
  builtIn(
    'extract',
    overload([string('string'), string('pattern')], ([text, pattern], evaluation) => {
      const program = programFor(pattern, '', evaluation);
      return program && Array.from(findAll(program, text, evaluation), (match) => match.group(0));
    }),
  ),
];
