import type { Evaluation } from '../evaluation';
import { arithmetic, negateValue } from '../operators/arithmetic';
import { comparisons, order, type Truth } from '../operators/comparison';
import type { NodeOf } from '../syntax/ast';
import { isInstance } from '../values/conformance';
import { describeValue } from '../values/format';
import type { Value } from '../values/value';
import type { Code, Compiler } from './code';

export function toTruth(value: Value, evaluation: Evaluation): Truth {
  if (typeof value === 'boolean' || value === null) return value;
  return evaluation.fail(`${describeValue(value)} is neither true nor false`);
}

export function compileNegation(node: NodeOf<'negation'>, compiler: Compiler): Code {
  const operand = compiler.compile(node.operand);
  const code: Code = (scope, evaluation) => negateValue(operand(scope, evaluation), evaluation);
  return compiler.fold(code, [operand]);
}

export function compileArithmetic(node: NodeOf<'arithmetic'>, compiler: Compiler): Code {
  const left = compiler.compile(node.left);
  const right = compiler.compile(node.right);
  const operation = arithmetic[node.operator];
  const code: Code = (scope, evaluation) =>
    operation(left(scope, evaluation), right(scope, evaluation), evaluation);
  return compiler.fold(code, [left, right]);
}

export function compileComparison(node: NodeOf<'comparison'>, compiler: Compiler): Code {
  const left = compiler.compile(node.left);
  const right = compiler.compile(node.right);
  const comparison = comparisons[node.comparator];
  const fixed = compiler.constantOf(right);
  if (fixed !== undefined) {
    return (scope, evaluation) => comparison(left(scope, evaluation), fixed, evaluation);
  }
  return (scope, evaluation) =>
    comparison(left(scope, evaluation), right(scope, evaluation), evaluation);
}

export function compileLogic(node: NodeOf<'and' | 'or'>, compiler: Compiler): Code {
  const left = compiler.compile(node.left);
  const right = compiler.compile(node.right);
  const decisive = node.type === 'or';
  return (scope, evaluation) => {
    const a = toTruth(left(scope, evaluation), evaluation);
    if (a === decisive) return a;
    const b = toTruth(right(scope, evaluation), evaluation);
    return a === null && b !== decisive ? null : b;
  };
}

export function compileBetween(node: NodeOf<'between'>, compiler: Compiler): Code {
  const operand = compiler.compile(node.left);
  const low = compiler.compile(node.low);
  const high = compiler.compile(node.high);
  return (scope, evaluation) => {
    const value = operand(scope, evaluation);
    const toLow = order(value, low(scope, evaluation), evaluation);
    const toHigh = order(value, high(scope, evaluation), evaluation);
    return toLow === null || toHigh === null ? null : toLow >= 0 && toHigh <= 0;
  };
}

export function compileInstanceOf(node: NodeOf<'instanceOf'>, compiler: Compiler): Code {
  const operand = compiler.compile(node.operand);
  return (scope, evaluation) => isInstance(operand(scope, evaluation), node.target, evaluation);
}

export function compileIf(node: NodeOf<'if'>, compiler: Compiler): Code {
  const condition = compiler.compile(node.condition);
  const consequent = compiler.compile(node.consequent);
  const alternative = compiler.compile(node.alternative);
  return (scope, evaluation) =>
    condition(scope, evaluation) === true
      ? consequent(scope, evaluation)
      : alternative(scope, evaluation);
}
