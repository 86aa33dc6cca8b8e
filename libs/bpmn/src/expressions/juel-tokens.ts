export interface JuelToken {
  type: 'number' | 'string' | 'name' | 'symbol';
  /** A string's characters, and an operator's symbol even where a word was written. */
  text: string;
}

/** Unwinds the translation; `translateJuel` turns it into a refusal. */
export class JuelError extends Error {}

const WORDS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    and: '&&',
    or: '||',
    not: '!',
    eq: '==',
    ne: '!=',
    lt: '<',
    gt: '>',
    le: '<=',
    ge: '>=',
    div: '/',
    mod: '%',
    empty: 'empty',
  }),
);

const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/;
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/;
const NAME = /[\p{L}_$][\p{L}\d_$]*/u;
const SYMBOL = /&&|\|\||[=!<>]=|[-+*/%!<>?:.,()[\]]/;
const TOKEN = `\\s*(?:(${[NUMBER, STRING, NAME, SYMBOL].map((each) => each.source).join(')|(')}))`;

export function tokenize(source: string): JuelToken[] {
  const text = source.trim();
  const pattern = new RegExp(TOKEN, 'iusy');
  const tokens: JuelToken[] = [];
  while (pattern.lastIndex < text.length) {
    const position = pattern.lastIndex;
    const match = pattern.exec(text);
    if (!match) throw new JuelError(`cannot be read from "${text.slice(position).trim()}" on`);
    const [, number, string, name, symbol = ''] = match;
    if (number) tokens.push({ type: 'number', text: number });
    else if (string) tokens.push({ type: 'string', text: unquote(string) });
    else if (name && !WORDS.has(name)) tokens.push({ type: 'name', text: name });
    else tokens.push({ type: 'symbol', text: WORDS.get(name ?? '') ?? symbol });
  }
  return tokens;
}

function unquote(literal: string): string {
  return literal.slice(1, -1).replace(/\\(["'\\])/g, '$1');
}
