import { JuelSyntaxError } from './failure';

export interface Token {
  type: 'number' | 'string' | 'name' | 'symbol';
  /** A string's characters, and an operator's symbol even where a word was written. */
  text: string;
  from: number;
  to: number;
}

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
const SYMBOL = /&&|\|\||[=!<>+]=|[-+*/%!<>?:.,()[\]]/;
const TOKEN = `\\s*(?:(${[NUMBER, STRING, NAME, SYMBOL].map((each) => each.source).join(')|(')}))`;

export function tokenize(source: string): Token[] {
  const text = source.trimEnd();
  const pattern = new RegExp(TOKEN, 'iusy');
  const tokens: Token[] = [];
  while (pattern.lastIndex < text.length) {
    const position = pattern.lastIndex;
    const match = pattern.exec(text);
    if (!match) {
      throw new JuelSyntaxError(`cannot be read from "${text.slice(position).trim()}" on`);
    }
    const [whole, number, string, name, symbol = ''] = match;
    const to = pattern.lastIndex;
    const place = { from: to - whole.trimStart().length, to };
    if (number) tokens.push({ type: 'number', text: number, ...place });
    else if (string) tokens.push({ type: 'string', text: unquote(string), ...place });
    else if (name && !WORDS.has(name)) tokens.push({ type: 'name', text: name, ...place });
    else tokens.push({ type: 'symbol', text: WORDS.get(name ?? '') ?? symbol, ...place });
  }
  return tokens;
}

function unquote(literal: string): string {
  return literal.slice(1, -1).replace(/\\(["'\\])/g, '$1');
}
