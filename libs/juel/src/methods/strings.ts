import { describeValue, type Evaluation, isList, type Value } from '@millrace/feel';
import { toInteger, toText } from '../coercion';
import { JuelFailure } from '../failure';
import { join } from '../operators';
import { feel, type Methods } from './table';

function substring(text: string, from: number, to: number): string {
  if (from >= 0 && from <= to && to <= text.length) return text.slice(from, to);
  throw new JuelFailure(`${describeValue(text)} has no characters from ${from} to ${to}`);
}

function indexOf(text: string, part: string, evaluation: Evaluation): number {
  if (!feel('contains', [text, part], evaluation)) return -1;
  return toText(feel('substring before', [text, part], evaluation)).length;
}

function lastIndexOf(text: string, part: string, evaluation: Evaluation): number {
  evaluation.spend((text.length * part.length) >> 6);
  return text.lastIndexOf(part);
}

/** Java drops the empty parts at the end. */
function split(text: string, pattern: string, evaluation: Evaluation): Value {
  const parts = feel('split', [text, pattern], evaluation);
  if (!isList(parts) || text === '') return parts;
  return parts.slice(0, parts.findLastIndex((part) => part !== '') + 1);
}

export const STRING_METHODS: Methods<string> = {
  'length/0': (text, _, evaluation) => feel('string length', [text], evaluation),
  'isBlank/0': (text) => text.trim() === '',
  'trim/0': (text) => text.trim(),
  'strip/0': (text) => text.trim(),
  'toLowerCase/0': (text) => text.toLowerCase(),
  'toUpperCase/0': (text) => text.toUpperCase(),
  'equalsIgnoreCase/1': (text, [other]) =>
    other !== null && text.toLowerCase() === toText(other).toLowerCase(),
  'concat/1': (text, [other], evaluation) => join(text, toText(other), evaluation),
  'startsWith/1': (text, [part]) => part !== null && text.startsWith(toText(part)),
  'endsWith/1': (text, [part]) => part !== null && text.endsWith(toText(part)),
  'contains/1': (text, [part], evaluation) =>
    part !== null && indexOf(text, toText(part), evaluation) >= 0,
  'indexOf/1': (text, [part], evaluation) => indexOf(text, toText(part), evaluation),
  'lastIndexOf/1': (text, [part], evaluation) => lastIndexOf(text, toText(part), evaluation),
  'charAt/1': (text, [at]) => substring(text, toInteger(at), toInteger(at) + 1),
  'substring/1': (text, [from]) => substring(text, toInteger(from), text.length),
  'substring/2': (text, [from, to]) => substring(text, toInteger(from), toInteger(to)),
  'matches/1': (text, [pattern], evaluation) =>
    feel('matches', [text, `^(?:${toText(pattern)})$`], evaluation),
  'split/1': (text, [pattern], evaluation) => split(text, toText(pattern), evaluation),
  'replace/2': (text, [part, by], evaluation) =>
    feel('replace', [text, toText(part), toText(by), 'q'], evaluation),
  'replaceAll/2': (text, [pattern, by], evaluation) =>
    feel('replace', [text, toText(pattern), toText(by)], evaluation),
};
