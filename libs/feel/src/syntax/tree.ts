import type { parser } from '@bpmn-io/lezer-feel';
import { truncate } from '@millrace/text';
import { parseTemporal } from '../temporal';
import { parseNumber } from '../values/number';
import type { FeelType } from '../values/type';
import type { Comparator, Parameter } from '../values/value';
import type { ArithmeticOperator, Entry, Iteration, Node, NodeOf, Tests } from './ast';
import type { MaskedText } from './names';
import { applyTo } from './precedence';
import { FeelSyntaxError, unexpectedAt, unquote } from './tokens';

export type SyntaxNode = ReturnType<typeof parser.parse>['topNode'];

const MAX_DEPTH = 500;

export const TOO_DEEP = `it is nested more than ${MAX_DEPTH} levels deep`;

function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

function child(node: SyntaxNode, index: number): SyntaxNode {
  const found = childrenOf(node).at(index);
  if (!found) throw new FeelSyntaxError('something is missing', node.to);
  return found;
}

function isNegation({ callee, args, labels }: NodeOf<'call'>): boolean {
  return callee.type === 'name' && callee.name === 'not' && args.length > 0 && !labels;
}

/** Turns the grammar's concrete tree into an abstract one. */
export class TreeReader {
  private depth = 0;

  constructor(
    private readonly source: string,
    private readonly masked: MaskedText,
  ) {}

  expression(top: SyntaxNode): Node {
    return this.read(child(top, 0));
  }

  unaryTests(top: SyntaxNode): Tests {
    const list = top.getChild('PositiveUnaryTests');
    const tests = list ? this.readAll(list) : [];
    const negated = child(top, 0).name === 'not';
    // When the list in `not(…)` is long, the grammar may parse it as a function call.
    const [only] = tests;
    if (!negated && tests.length === 1 && only?.type === 'call' && isNegation(only)) {
      return { negated: true, tests: only.args };
    }
    return { negated, tests };
  }

  private text(node: SyntaxNode): string {
    return this.source.slice(node.from, node.to);
  }

  private name(node: SyntaxNode): string {
    // The grammar joins any words in a row, also those that must not be joined.
    const [, second] = (node.getChild('Name') ?? node).getChildren('Identifier');
    if (second) throw unexpectedAt(this.source, second.from);
    return this.masked.names.get(node.from) ?? this.text(node);
  }

  private readAll(parent: SyntaxNode): Node[] {
    return childrenOf(parent).map((node) => this.read(node));
  }

  private read(node: SyntaxNode): Node {
    if (++this.depth > MAX_DEPTH) throw new FeelSyntaxError(TOO_DEEP, node.from);
    const result = this.convert(node);
    this.depth--;
    return result;
  }

  private convert(node: SyntaxNode): Node {
    const at = (index: number): Node => this.read(child(node, index));
    switch (node.name) {
      case 'null':
        return { type: 'literal', value: null };
      case 'BooleanLiteral':
        return { type: 'literal', value: this.text(node) === 'true' };
      case 'StringLiteral':
        return { type: 'literal', value: unquote(this.text(node)) };
      case 'NumericLiteral':
        return this.number(node);
      case 'DateTimeLiteral':
        return this.temporal(child(child(node, 0), -1));
      case 'VariableName':
        return { type: 'name', name: this.name(node) };
      case 'ParenthesizedExpression':
        return { type: 'group', inner: at(1) };
      case 'PositiveUnaryTest':
        return at(0);
      case 'SimplePositiveUnaryTest':
        return this.range(node);
      case 'List': {
        const items = childrenOf(node).slice(1, -1);
        return { type: 'list', items: items.map((item) => this.read(item)) };
      }
      case 'Context': {
        const entries = node.getChildren('ContextEntry');
        return { type: 'context', entries: entries.map((entry) => this.entry(entry)) };
      }
      case 'ArithmeticExpression':
        return this.arithmetic(node);
      case 'Comparison':
        return this.comparison(node);
      case 'Conjunction':
      case 'Disjunction': {
        const type = node.name === 'Conjunction' ? 'and' : 'or';
        const left = at(0);
        return applyTo(at(2), type, (right) => ({ type, left, right }));
      }
      case 'InstanceOfExpression':
        return { type: 'instanceOf', operand: at(0), target: this.type(child(node, -1)) };
      case 'IfExpression':
        return { type: 'if', condition: at(1), consequent: at(3), alternative: at(5) };
      case 'ForExpression':
      case 'QuantifiedExpression': {
        const type = child(node, 0).name as 'for' | 'some' | 'every';
        const iterations = childrenOf(child(node, 1)).map((each) => this.iteration(each));
        return { type, iterations, body: at(3) };
      }
      case 'PathExpression':
        return { type: 'path', operand: at(0), name: this.name(child(node, 2)) };
      case 'FilterExpression':
        return { type: 'filter', operand: at(0), condition: at(2) };
      case 'FunctionInvocation':
        return this.call(at(0), child(node, 2));
      case 'FunctionDefinition':
        return this.definition(node);
      default:
        throw unexpectedAt(this.source, node.from);
    }
  }

  private number(node: SyntaxNode): Node {
    const digits = /[\d.]+(?:e[+-]?\d+)?$/i.exec(this.text(node).slice(-2000))?.[0] ?? '';
    const isWhole = digits.length < 2000;
    const value = isWhole ? parseNumber(node.firstChild ? `-${digits}` : digits) : null;
    if (value === null) return { type: 'invalid', reason: 'a number is out of range' };
    return { type: 'literal', value };
  }

  private temporal(literal: SyntaxNode): Node {
    const text = this.text(literal);
    const value = parseTemporal(unquote(text));
    if (value) return { type: 'literal', value };
    return { type: 'invalid', reason: `@${truncate(text, 80)} is not a date, time or duration` };
  }

  private range(node: SyntaxNode): Node {
    const first = child(node, 0);
    if (first.name === 'CompareOp') {
      const comparator = this.text(first) as Comparator;
      const bound = (operand: Node): Node => ({ type: 'bound', comparator, operand });
      return applyTo(this.read(child(node, 1)), 'comparison', bound);
    }
    return {
      type: 'interval',
      start: this.read(child(first, 1)),
      end: this.read(child(first, 3)),
      startIncluded: child(first, 0).name === '[',
      endIncluded: child(first, 4).name === ']',
    };
  }

  private entry(node: SyntaxNode): Entry {
    const key = child(child(node, 0), 0);
    const name = key.name === 'StringLiteral' ? unquote(this.text(key)) : this.name(key);
    return { name, value: this.read(child(node, -1)) };
  }

  private arithmetic(node: SyntaxNode): Node {
    const first = child(node, 0);
    if (first.name === 'ArithOp') return { type: 'negation', operand: this.read(child(node, 1)) };
    const symbol = this.text(child(node, 1));
    const operator = symbol === '^' ? '**' : (symbol as ArithmeticOperator);
    return {
      type: 'arithmetic',
      operator,
      left: this.read(first),
      right: this.read(child(node, 2)),
    };
  }

  private comparison(node: SyntaxNode): Node {
    const left = this.read(child(node, 0));
    const operator = this.text(child(node, 1));
    const tests = node.getChild('PositiveUnaryTests');
    if (tests) return { type: 'in', left, tests: this.readAll(tests) };
    return applyTo(this.read(child(node, -1)), 'comparison', (right) => {
      if (operator === 'in') return { type: 'in', left, tests: [right] };
      if (operator !== 'between') {
        return { type: 'comparison', comparator: operator as Comparator, left, right };
      }
      return { type: 'between', left, low: this.read(child(node, 2)), high: right };
    });
  }

  private iteration(node: SyntaxNode): Iteration {
    const domain = child(node, -1);
    return {
      name: this.name(child(node, 0)),
      from: this.read(child(domain, 0)),
      to: domain.getChild('..') ? this.read(child(domain, -1)) : undefined,
    };
  }

  private call(callee: Node, list: SyntaxNode): Node {
    if (list.name !== 'NamedParameters') return { type: 'call', callee, args: this.readAll(list) };
    const pairs = childrenOf(list);
    const labels = pairs.map((pair) => this.name(child(pair, 0)));
    if (new Set(labels).size < labels.length) {
      return { type: 'invalid', reason: 'a call names the same parameter twice' };
    }
    return { type: 'call', callee, labels, args: pairs.map((pair) => this.read(child(pair, -1))) };
  }

  private definition(node: SyntaxNode): Node {
    const parameters = childrenOf(child(node, 2)).map((parameter): Parameter => {
      const type = parameter.getChild('Type');
      return { name: this.name(child(parameter, 0)), type: type ? this.type(type) : undefined };
    });
    const body: Node = node.getChild('external')
      ? { type: 'invalid', reason: 'external functions are not run: use a worker' }
      : this.read(child(child(node, -1), 0));
    return { type: 'function', parameters, body };
  }

  private type(node: SyntaxNode): FeelType {
    const type = this.masked.types.get(node.from);
    // The whole type is one word, but the grammar would join it with another that follows.
    const [word, extra] = child(child(node, 0), 0).getChildren('Identifier');
    if (!type || word?.to !== node.to) throw unexpectedAt(this.source, (extra ?? node).from);
    return type;
  }
}
