/** Whether a code point belongs to a set. */
export type CharacterSet = (codePoint: number) => boolean;

export class PatternError extends Error {}

/** The Unicode blocks that `\p{Is…}` can name. Any other name is taken for a script. */
const BLOCKS = new Map([
  ['BasicLatin', '\\u0000-\\u007F'],
  ['Latin-1Supplement', '\\u0080-\\u00FF'],
  ['LatinExtended-A', '\\u0100-\\u017F'],
  ['LatinExtended-B', '\\u0180-\\u024F'],
  ['IPAExtensions', '\\u0250-\\u02AF'],
  ['CombiningDiacriticalMarks', '\\u0300-\\u036F'],
  ['LatinExtendedAdditional', '\\u1E00-\\u1EFF'],
  ['GeneralPunctuation', '\\u2000-\\u206F'],
  ['CurrencySymbols', '\\u20A0-\\u20CF'],
  ['Arrows', '\\u2190-\\u21FF'],
  ['MathematicalOperators', '\\u2200-\\u22FF'],
  ['CJKUnifiedIdeographs', '\\u4E00-\\u9FFF'],
  ['HangulSyllables', '\\uAC00-\\uD7AF'],
]);

const SHORTHANDS = new Map([
  ['d', '\\p{Nd}'],
  ['s', ' \\t\\n\\r'],
  ['w', '\\p{L}\\p{M}\\p{N}_'],
  ['i', '\\p{L}_:'],
  ['c', '\\p{L}\\p{M}\\p{N}_:.\\-\\u00B7'],
]);

/** JavaScript's RegExp tests one character at a time, which takes constant time. */
function regExpSet(content: string, ignoreCase: boolean): CharacterSet {
  let expression: RegExp;
  try {
    expression = new RegExp(`[${content}]`, ignoreCase ? 'iu' : 'u');
  } catch {
    throw new PatternError('it has an unknown category or a reversed range');
  }
  const ascii: (boolean | undefined)[] = [];
  const test: CharacterSet = (codePoint) => expression.test(String.fromCodePoint(codePoint));
  return (codePoint) =>
    codePoint < 128 ? (ascii[codePoint] ??= test(codePoint)) : test(codePoint);
}

export function complement(set: CharacterSet): CharacterSet {
  return (codePoint) => !set(codePoint);
}

export function rangeSet(from: number, to: number, ignoreCase: boolean): CharacterSet {
  if (!ignoreCase && from <= to) return (codePoint) => codePoint >= from && codePoint <= to;
  return regExpSet(`\\u{${from.toString(16)}}-\\u{${to.toString(16)}}`, ignoreCase);
}

/** `\d`, `\W` and the like. */
export function shorthandSet(letter: string): CharacterSet | undefined {
  const content = SHORTHANDS.get(letter.toLowerCase());
  if (content === undefined) return undefined;
  return SHORTHANDS.has(letter) ? regExpSet(content, false) : complement(regExpSet(content, false));
}

export function categorySet(name: string): CharacterSet {
  if (!/^[\w-]+$/.test(name)) throw new PatternError(`it has no category "${name}"`);
  if (!name.startsWith('Is')) return regExpSet(`\\p{${name}}`, false);
  return regExpSet(BLOCKS.get(name.slice(2)) ?? `\\p{Script=${name.slice(2)}}`, false);
}
