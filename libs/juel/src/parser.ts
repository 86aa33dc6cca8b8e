import { parseNumber } from '@millrace/feel';
import type { Node } from './ast';
import { JuelSyntaxError } from './failure';
import { isVariableFunction } from './methods/functions';
import { type Token, tokenize } from './tokens';

/** From the loosest binding to the tightest. */
const LEVELS = [
  ['||'],
  ['&&'],
  ['==', '!='],
  ['<', '>', '<=', '>='],
  ['+='],
  ['+', '-'],
  ['*', '/', '%'],
];
const MAX_NESTING = 50;
const MAX_PATH_LENGTH = 500;
const LITERALS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** Reads the text between `${` and `}`. */
export function parseBody(source: string): Node {
  return new Parser(source, tokenize(source)).whole();
}

class Parser {
  private position = 0;
  private nesting = 0;

  constructor(
    private readonly source: string,
    private readonly tokens: Token[],
  ) {}

  whole(): Node {
    const node = this.choice();
    if (this.position < this.tokens.length) this.unexpected();
    return node;
  }

  private choice(): Node {
    const start = this.position;
    const test = this.chain(0);
    if (!this.take('?')) return test;
    const yes = this.nested(() => this.choice());
    this.expect(':');
    const no = this.nested(() => this.choice());
    return { type: 'choice', test, yes, no, source: this.since(start) };
  }

  private chain(level: number): Node {
    const operators = LEVELS[level];
    if (!operators) return this.nested(() => this.unary());
    const start = this.position;
    const first = this.chain(level + 1);
    const rest = [];
    for (let operator; (operator = this.take(...operators));) {
      rest.push({ operator, operand: this.chain(level + 1) });
    }
    return rest.length === 0 ? first : { type: 'chain', first, rest, source: this.since(start) };
  }

  private unary(): Node {
    const start = this.position;
    const operator = this.take('-', '!', 'empty');
    if (!operator) return this.path();
    const operand = this.nested(() => this.unary());
    return { type: 'unary', operator, operand, source: this.since(start) };
  }

  private path(): Node {
    const start = this.position;
    let target = this.primary();
    for (let length = 0, symbol; (symbol = this.take('.', '[')); length++) {
      if (length > MAX_PATH_LENGTH) throw new JuelSyntaxError('is nested too deeply');
      if (symbol === '[') {
        const key = this.choice();
        this.expect(']');
        target = { type: 'member', target, key, source: this.since(start) };
        continue;
      }
      const name = this.next('name');
      if (this.take('(')) {
        const args = this.series(')');
        target = { type: 'call', target, method: name, args, source: this.since(start) };
      } else {
        const key: Node = { type: 'literal', value: name, source: name };
        target = { type: 'member', target, key, source: this.since(start) };
      }
    }
    return target;
  }

  private primary(): Node {
    const start = this.position;
    if (this.take('(')) {
      const node = this.choice();
      this.expect(')');
      return node;
    }
    if (this.take('[')) return { type: 'list', items: this.series(']'), source: this.since(start) };
    const type = this.tokens[start]?.type;
    if (type === 'string') {
      return { type: 'literal', value: this.next(type), source: this.since(start) };
    }
    if (type === 'number') return this.number();

    const name = this.qualifiedName();
    const literal = LITERALS.get(name);
    if (literal !== undefined) return { type: 'literal', value: literal, source: name };
    if (!this.take('(')) return { type: 'name', name, source: name };
    const args = this.series(')');
    const [first] = args;
    // Flowable's functions take the name of a variable, with or without quotes.
    if (isVariableFunction(name) && first?.type === 'name') {
      args[0] = { type: 'literal', value: first.name, source: first.source };
    }
    return { type: 'call', method: name, args, source: this.since(start) };
  }

  private number(): Node {
    const source = this.next('number');
    const value = parseNumber(source);
    if (value !== null) return { type: 'literal', value, source };
    // Such a number has always been an error at evaluation, and not at deployment.
    const operand: Node = { type: 'literal', value: source, source };
    return { type: 'unary', operator: '-', operand, source };
  }

  /** Only known prefixes are read, because `a ? b:c(1)` has the same tokens. */
  private qualifiedName(): string {
    const name = this.next('name');
    const [colon, local, bracket] = this.tokens.slice(this.position, this.position + 3);
    const isPrefix = /^var(s|iables)?$/.test(name) && colon?.text === ':' && bracket?.text === '(';
    if (!isPrefix || !isVariableFunction(`var:${local?.text}`)) return name;
    this.position += 2;
    return `var:${local?.text}`;
  }

  private series(closing: string): Node[] {
    const nodes: Node[] = [];
    while (!this.take(closing)) {
      if (nodes.length > 0) this.expect(',');
      nodes.push(this.choice());
    }
    return nodes;
  }

  private nested(read: () => Node): Node {
    if (++this.nesting > MAX_NESTING) throw new JuelSyntaxError('is nested too deeply');
    const node = read();
    this.nesting--;
    return node;
  }

  private since(start: number): string {
    return this.source.slice(this.tokens[start]?.from, this.tokens[this.position - 1]?.to);
  }

  private take(...symbols: string[]): string | undefined {
    const token = this.tokens[this.position];
    const isWanted = token?.type === 'symbol' && symbols.includes(token.text);
    return isWanted ? this.next('symbol') : undefined;
  }

  private expect(symbol: string): void {
    if (!this.take(symbol)) this.unexpected();
  }

  private next(type: Token['type']): string {
    const token = this.tokens[this.position];
    if (token?.type !== type) return this.unexpected();
    this.position++;
    return token.text;
  }

  private unexpected(): never {
    const token = this.tokens[this.position];
    throw new JuelSyntaxError(
      token ? `has "${token.text}" in an unexpected place` : 'ends too soon',
    );
  }
}
