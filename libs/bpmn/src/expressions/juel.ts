import { ok, type Result } from '@millrace/contracts';
import { invalid } from './expression';
import { OF_INSTANCE } from './instance-names';
import * as terms from './juel-terms';
import { JuelError, type JuelToken, tokenize } from './juel-tokens';

/** From the loosest binding to the tightest. */
const LEVELS = [['||'], ['&&'], ['==', '!='], ['<', '>', '<=', '>='], ['+', '-'], ['*', '/', '%']];
const MAX_NESTING = 50;

const EXECUTION: ReadonlyMap<string, string> = new Map([
  ['processInstanceId', OF_INSTANCE.id],
  ['getProcessInstanceId', OF_INSTANCE.id],
  ['businessKey', OF_INSTANCE.businessKey],
  ['getBusinessKey', OF_INSTANCE.businessKey],
  ['processBusinessKey', OF_INSTANCE.businessKey],
  ['getProcessBusinessKey', OF_INSTANCE.businessKey],
]);

/** Translates the JUEL between `${` and `}` to FEEL. */
export function translateJuel(body: string): Result<string> {
  try {
    return ok(new Translator(tokenize(body)).whole());
  } catch (error) {
    if (!(error instanceof JuelError)) throw error;
    return invalid(`This JUEL ${error.message}. Write it in FEEL, or move it to a worker.`);
  }
}

export interface Piece {
  isJuel: boolean;
  text: string;
}

/** Cuts text into its plain pieces and the bodies of its expressions. */
export function splitTemplate(text: string): Result<Piece[]> {
  const pattern = /\\([$#]\{)|[$#]\{((?:[^}"']|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')*)(\}?)/gs;
  const pieces: Piece[] = [];
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    const [whole, escaped, body, brace] = match;
    if (body !== undefined && !brace) return invalid('This JUEL is not closed. End it with "}".');
    const plain = text.slice(end, match.index) + (escaped ?? '');
    if (plain) pieces.push({ isJuel: false, text: plain });
    if (body !== undefined) pieces.push({ isJuel: true, text: body });
    end = match.index + whole.length;
  }
  if (end < text.length) pieces.push({ isJuel: false, text: text.slice(end) });
  return ok(pieces);
}

class Translator {
  private position = 0;
  private nesting = 0;

  constructor(private readonly tokens: JuelToken[]) {}

  whole(): string {
    const term = this.choice();
    if (this.position < this.tokens.length) this.unexpected();
    return term;
  }

  private choice(): string {
    const test = this.binary(0);
    if (!this.take('?')) return test;
    const yes = this.nested(() => this.choice());
    this.expect(':');
    return `(if ${test} then ${yes} else ${this.nested(() => this.choice())})`;
  }

  private binary(level: number): string {
    const operators = LEVELS[level];
    if (!operators) return this.unary();
    let term = this.binary(level + 1);
    for (let operator; (operator = this.take(...operators));) {
      term = terms.binaryTerm(operator, term, this.binary(level + 1));
    }
    return term;
  }

  private unary(): string {
    return this.nested(() => {
      const operator = this.take('-', '!', 'empty');
      return operator ? terms.unaryTerm(operator, this.unary()) : this.path();
    });
  }

  private path(): string {
    let term = this.primary();
    for (let symbol; (symbol = this.take('.', '['));) {
      if (symbol === '[') {
        term = terms.indexTerm(term, this.choice());
        this.expect(']');
      } else {
        const name = this.next('name');
        const isCall = this.take('(');
        term = isCall
          ? terms.methodTerm(term, name, this.operands())
          : terms.propertyTerm(term, name);
      }
    }
    return term;
  }

  private primary(): string {
    if (this.take('(')) {
      const term = this.choice();
      this.expect(')');
      return term;
    }
    const type = this.tokens[this.position]?.type;
    if (type === 'number') return terms.numberTerm(this.next(type));
    if (type === 'string') return terms.stringTerm(this.next(type));
    const name = this.next('name');
    if (name === 'true' || name === 'false' || name === 'null') return name;
    if (name === 'execution' && this.take('.')) return this.execution();
    if (!this.take('(')) return terms.nameTerm(name);
    if (name === 'now' && this.take(')')) return 'now()';
    throw new JuelError(`calls the function "${name}"`);
  }

  /** Camunda 7's way to read the instance, or a variable that may not be set. */
  private execution(): string {
    const member = this.next('name');
    const known = EXECUTION.get(member);
    if (known) {
      if (this.take('(')) this.expect(')');
      return terms.nameTerm(known);
    }
    if (member !== 'getVariable' && member !== 'hasVariable') {
      throw new JuelError(`uses "execution.${member}", which is part of Camunda's Java API`);
    }
    this.expect('(');
    const term = terms.nameTerm(this.next('string'));
    this.expect(')');
    return member === 'getVariable' ? term : `(${term} != null)`;
  }

  private operands(): string[] {
    const operands: string[] = [];
    while (!this.take(')')) {
      if (operands.length > 0) this.expect(',');
      operands.push(this.choice());
    }
    return operands;
  }

  private nested(read: () => string): string {
    if (++this.nesting > MAX_NESTING) throw new JuelError('is nested too deeply');
    const term = read();
    this.nesting--;
    return term;
  }

  private take(...symbols: string[]): string | undefined {
    const token = this.tokens[this.position];
    return token?.type === 'symbol' && symbols.includes(token.text)
      ? this.next('symbol')
      : undefined;
  }

  private expect(symbol: string): void {
    if (!this.take(symbol)) this.unexpected();
  }

  private next(type: JuelToken['type']): string {
    const token = this.tokens[this.position];
    if (token?.type !== type) return this.unexpected();
    this.position++;
    return token.text;
  }

  private unexpected(): never {
    const token = this.tokens[this.position];
    throw new JuelError(token ? `has "${token.text}" in an unexpected place` : 'ends too soon');
  }
}
