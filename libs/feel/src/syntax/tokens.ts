import { truncate } from '@millrace/text';

export interface Token {
  kind: 'word' | 'number' | 'string' | 'quoted' | 'symbol';
  text: string;
  from: number;
  to: number;
}

/** A syntax error, with the offset at which it was found. */
export class FeelSyntaxError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

const NAME_START =
  '?A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u167F\\u1681-\\u1FFF' +
  '\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFEFE\\uFF00-\\uFFFD' +
  '\\u{10000}-\\u{EFFFF}';
const NAME_PART = `\\p{Mn}\\p{Join_Control}${NAME_START}\\d\\u00B7\\u203F\\u2040`;

const PATTERNS: [Token['kind'] | 'blank', RegExp][] = [
  ['blank', /[\s\u0085\u200B]+|\/\/.*|\/\*[^]*?\*\//y],
  ['word', new RegExp(`[${NAME_START}][${NAME_PART}]*`, 'uy')],
  ['number', /(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ['string', /"[^"\\]*(?:\\[^][^"\\]*)*"/y],
  ['quoted', /`[^`]*`/y],
  // An unclosed string, name or comment takes the rest of the text, which is scanned only once.
  ['symbol', /(?:["`]|\/\*)[^]*|\.\.|\*\*|[<>!]=|[^]/y],
];

/** Splits any text into tokens, leaving out white space and comments. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let from = 0; from < text.length;) {
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = from;
      if (!pattern.test(text)) continue;
      const to = pattern.lastIndex;
      if (kind !== 'blank') tokens.push({ kind, text: text.slice(from, to), from, to });
      from = to;
      break;
    }
  }
  return tokens;
}

export function unexpectedAt(source: string, offset: number): FeelSyntaxError {
  const token = tokenize(source).find(({ to }) => to > offset);
  if (!token) return new FeelSyntaxError('it ends too soon', source.trimEnd().length);
  return new FeelSyntaxError(`"${truncate(token.text, 40)}" is unexpected`, token.from);
}

const ESCAPE = /\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{6})|(["'\\nrt]))/g;
const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

/** The string that a literal stands for. An unknown escape stays, as patterns rely on `"\d"`. */
export function unquote(literal: string): string {
  return literal.slice(1, -1).replace(ESCAPE, (all, short?: string, long?: string, char = '') => {
    const hex = short ?? long;
    if (hex === undefined) return CONTROLS[char] ?? char;
    const codePoint = parseInt(hex, 16);
    return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : all;
  });
}
