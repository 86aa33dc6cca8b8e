import type { Evaluation } from '../evaluation';
import type { FeelNumber } from '../values/number';
import { weightOfText } from '../values/size';
import type { FeelFunction, FeelList, Value } from '../values/value';
import {
  builtIn,
  overload,
  list,
  nullable,
  number,
  optional,
  string,
  toInteger,
  type BuiltInResult,
} from './define';

const SURROGATE = /[\uD800-\uDFFF]/;

/** FEEL counts code points, where JavaScript counts UTF-16 units. */
function charactersOf(text: string, evaluation: Evaluation): string | string[] {
  if (!SURROGATE.test(text)) return text;
  evaluation.spend(text.length);
  return Array.from(text);
}

function substring(
  text: string,
  position: FeelNumber,
  length: FeelNumber | null | undefined,
  evaluation: Evaluation,
): BuiltInResult {
  const characters = charactersOf(text, evaluation);
  const place = toInteger(position);
  const count = toInteger(length ?? Infinity);
  if (place === 0 || count < 0) return undefined;
  const start = place > 0 ? place - 1 : Math.max(0, characters.length + place);
  const part = characters.slice(start, start + count);
  return typeof part === 'string' ? part : part.join('');
}

/** JavaScript finds a string of this length in linear time. A much longer one can take minutes. */
const QUICK_SEARCH_LENGTH = 64;

function indexOf(text: string, match: string, evaluation: Evaluation): number {
  const beginning = match.slice(0, QUICK_SEARCH_LENGTH);
  let index = text.indexOf(beginning);
  while (index >= 0 && !text.startsWith(match, index)) {
    evaluation.spend(weightOfText(match.length));
    index = text.indexOf(beginning, index + 1);
  }
  return index;
}

function join(values: FeelList, delimiter: string, evaluation: Evaluation): string | undefined {
  const parts = values.filter((value) => value !== null);
  if (!parts.every((part) => typeof part === 'string')) return undefined;
  evaluation.reserveText(parts.reduce((sum, part) => sum + part.length + delimiter.length, 0));
  return parts.join(delimiter);
}

function toBase64(text: string): string {
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte));
  return btoa(bytes.join(''));
}

function fromBase64(text: string): BuiltInResult {
  try {
    return new TextDecoder().decode(Uint8Array.from(atob(text), (char) => char.charCodeAt(0)));
  } catch {
    return undefined;
  }
}

function ofString(name: string, compute: (text: string) => Value): FeelFunction {
  return builtIn(
    name,
    overload([string('string')], ([text]) => compute(text)),
  );
}

function searching(
  name: string,
  compute: (text: string, match: string, evaluation: Evaluation) => Value,
): FeelFunction {
  return builtIn(
    name,
    overload([string('string'), string('match')], (args, evaluation) =>
      compute(...args, evaluation),
    ),
  );
}

function encoding(name: string, convert: (text: string) => BuiltInResult): FeelFunction {
  return builtIn(
    name,
    overload([string('value')], ([text], evaluation) => {
      evaluation.spend(text.length);
      return convert(text);
    }),
  );
}

export const stringFunctions = [
  builtIn(
    'substring',
    overload(
      [string('string'), number('start position'), optional(nullable(number('length')))],
      ([text, position, length], evaluation) => substring(text, position, length, evaluation),
    ),
  ),
  builtIn(
    'string length',
    overload([string('string')], ([text], evaluation) => charactersOf(text, evaluation).length),
  ),
  ofString('upper case', (text) => text.toUpperCase()),
  ofString('lower case', (text) => text.toLowerCase()),
  searching('substring before', (text, match, evaluation) =>
    text.slice(0, Math.max(0, indexOf(text, match, evaluation))),
  ),
  searching('substring after', (text, match, evaluation) => {
    const index = indexOf(text, match, evaluation);
    return index < 0 ? '' : text.slice(index + match.length);
  }),
  searching('contains', (text, match, evaluation) => indexOf(text, match, evaluation) >= 0),
  searching('starts with', (text, match) => text.startsWith(match)),
  searching('ends with', (text, match) => text.endsWith(match)),
  builtIn(
    'string join',
    overload(
      [list('list'), optional(nullable(string('delimiter')))],
      ([parts, delimiter], evaluation) => join(parts, delimiter ?? '', evaluation),
    ),
    // Camunda's addition.
    overload(
      [list('list'), nullable(string('delimiter')), string('prefix'), string('suffix')],
      ([parts, delimiter, prefix, suffix], evaluation) => {
        const joined = join(parts, delimiter ?? '', evaluation);
        return joined === undefined ? undefined : prefix + joined + suffix;
      },
    ),
  ),

  // Camunda's additions.
  ofString('trim', (text) => text.trim()),
  ofString('is blank', (text) => text.trim() === ''),
  encoding('to base64', toBase64),
  encoding('from base64', fromBase64),
];
