import type { StaticTest } from '../api';
import type { Evaluation } from '../evaluation';
import { isEqual, isIn, isInRange, type Truth } from '../operators/comparison';
import type { Node, NodeOf } from '../syntax/ast';
import { isTemporal } from '../temporal';
import { isNumber } from '../values/number';
import { FeelRange, isList, type Scope, type Value } from '../values/value';
import { Binding, type Code, type Compiler } from './code';

export type Check = (input: Value, scope: Scope, evaluation: Evaluation) => Truth;

export interface Test {
  check: Check;
  description?: StaticTest;
}

function isScalar(value: Value): boolean {
  return typeof value !== 'object' || value === null || isNumber(value) || isTemporal(value);
}

export function constantTest(value: Value): Test {
  if (value instanceof FeelRange && isScalar(value.start) && isScalar(value.end)) {
    return { check: rangeCheck(value), description: { kind: 'range', range: value } };
  }
  if (!isScalar(value)) return { check: (input, _, evaluation) => isIn(input, value, evaluation) };
  return {
    check: (input, _, evaluation) => isEqual(input, value, evaluation),
    description: { kind: 'equal', value },
  };
}

function rangeCheck(range: FeelRange): Check {
  const general: Check = (input, _, evaluation) =>
    input instanceof FeelRange
      ? isEqual(input, range, evaluation)
      : isInRange(input, range, evaluation);
  const { comparator, startIncluded, endIncluded } = range;
  const low = comparator?.startsWith('<') ? -Infinity : range.start;
  const high = comparator?.startsWith('>') ? Infinity : range.end;
  if (typeof low !== 'number' || typeof high !== 'number' || comparator === '!=') return general;
  return (input, scope, evaluation) => {
    if (typeof input !== 'number') return general(input, scope, evaluation);
    return (
      (startIncluded ? input >= low : input > low) && (endIncluded ? input <= high : input < high)
    );
  };
}

/** Returns `decisive` as soon as one check does: true makes this an `or`, and false an `and`. */
export function combine(checks: readonly Check[], decisive: boolean): Check {
  const [only] = checks;
  if (only && checks.length === 1) return only;
  return (input, scope, evaluation) => {
    let result: Truth = !decisive;
    for (const check of checks) {
      const truth = check(input, scope, evaluation);
      if (truth === decisive) return truth;
      if (truth === null) result = null;
    }
    return result;
  };
}

function beginsWithRange(node: Node): boolean {
  if (node.type === 'and' || node.type === 'or') return beginsWithRange(node.left);
  return node.type === 'bound' || node.type === 'interval';
}

/** One of the tests in a table's cell. `?` must already be bound in the compiler. */
export function compileCellTest(node: Node, compiler: Compiler): Test {
  if ((node.type === 'and' || node.type === 'or') && beginsWithRange(node)) {
    const checks = [node.left, node.right].map((side) => compileCellTest(side, compiler).check);
    return { check: combine(checks, node.type === 'or') };
  }
  return compileTest(node, compiler, true);
}

function compileTest(node: Node, compiler: Compiler, isCell: boolean): Test {
  const { inputReads } = compiler;
  const ownsInput = isCell || !compiler.isBound('?');
  const code = compiler.within(['?'], () => compiler.compile(node));
  const fixed = compiler.constantOf(code);
  // `odd(7)` is a condition, although it has been reduced to a constant.
  const isCall = isCell && node.type === 'call' && typeof fixed === 'boolean';
  if (fixed !== undefined && !isCall) return constantTest(fixed);
  const readsInput = ownsInput && compiler.inputReads > inputReads;
  const check: Check = (input, scope, evaluation) => {
    const value = code(readsInput ? new Binding('?', input, scope) : scope, evaluation);
    // A condition is the result itself, unless the input is a boolean to compare it with.
    const isCondition = readsInput || (isCell && typeof input !== 'boolean');
    if (isCondition && typeof value === 'boolean') return value;
    if (readsInput && evaluation.isCamunda && !isList(value) && !(value instanceof FeelRange)) {
      return null;
    }
    return readsInput && value === null ? null : isIn(input, value, evaluation);
  };
  return { check };
}

export function compileIn(node: NodeOf<'in'>, compiler: Compiler): Code {
  const operand = compiler.compile(node.left);
  const checks = node.tests.map((test) => compileTest(test, compiler, false).check);
  const check = combine(checks, true);
  if (checks.length === 1) {
    return (scope, evaluation) => check(operand(scope, evaluation), scope, evaluation);
  }
  return (scope, evaluation) => {
    const input = operand(scope, evaluation);
    const truth = check(input, scope, evaluation);
    // As in a list search, a test of another type does not match. A null input stays unknown.
    return input === null ? truth : truth === true;
  };
}
