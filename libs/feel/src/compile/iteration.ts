import type { Evaluation } from '../evaluation';
import type { Truth } from '../operators/comparison';
import type { Iteration, NodeOf } from '../syntax/ast';
import { FeelDate } from '../temporal';
import { compare } from '../values/compare';
import { describeValue } from '../values/format';
import { isNumber, toDouble, type FeelNumber } from '../values/number';
import {
  FeelRange,
  isContext,
  isList,
  type FeelList,
  type Scope,
  type Value,
} from '../values/value';
import { Binding, compileMetered, Layer, type Code, type Compiler } from './code';
import { toTruth } from './operators';

type Domain = (scope: Scope, evaluation: Evaluation) => Iterable<Value> | null;

/** Visits each combination until `visit` returns false. Null if a domain cannot be iterated. */
type Loop = (scope: Scope, evaluation: Evaluation, visit: (scope: Scope) => boolean) => Truth;

function* count(from: number, to: number, toValue: (step: number) => Value): Iterable<Value> {
  const direction = from <= to ? 1 : -1;
  for (let step = from; step !== to + direction; step += direction) yield toValue(step);
}

function isCountable(value: Value): value is number {
  return Number.isSafeInteger(value);
}

function sequence(from: Value, to: Value, evaluation: Evaluation): Iterable<Value> | null {
  if (from === null || to === null) return null;
  if (isCountable(from) && isCountable(to)) return count(from, to, (step) => step);
  if (from instanceof FeelDate && to instanceof FeelDate) {
    return count(from.epochDay, to.epochDay, FeelDate.fromEpochDay);
  }
  const range = `${describeValue(from)}..${describeValue(to)}`;
  return evaluation.fail(`${range} cannot be counted through: only integers and dates can`);
}

/** The standard takes a single value as a list of one. */
function asList(value: Value, evaluation: Evaluation): FeelList | null {
  if (isList(value)) return value;
  return evaluation.isCamunda ? evaluation.fail(`${describeValue(value)} is not a list`) : [value];
}

function itemsOf(value: Value, evaluation: Evaluation): Iterable<Value> | null {
  if (value === null || isList(value)) return value;
  if (!(value instanceof FeelRange)) return asList(value, evaluation);
  if (value.comparator || compare(value.start, value.end) === 1) {
    return evaluation.fail(`${describeValue(value)} cannot be counted through`);
  }
  const steps = sequence(value.start, value.end, evaluation);
  return steps && withoutOpenEnds(steps, value);
}

function* withoutOpenEnds(steps: Iterable<Value>, range: FeelRange): Iterable<Value> {
  for (const step of steps) {
    if (!range.startIncluded && compare(step, range.start) === 0) continue;
    if (range.endIncluded || compare(step, range.end) !== 0) yield step;
  }
}

function compileDomain({ from, to }: Iteration, compiler: Compiler): Domain {
  const start = compileMetered(from, compiler);
  if (!to) return (scope, evaluation) => itemsOf(start(scope, evaluation), evaluation);
  const end = compileMetered(to, compiler);
  return (scope, evaluation) =>
    sequence(start(scope, evaluation), end(scope, evaluation), evaluation);
}

function compileLoop(
  [iteration, ...rest]: readonly Iteration[],
  compiler: Compiler,
  compileBody: () => Code,
): [Loop, Code] {
  if (!iteration) return [(scope, _, visit) => visit(scope), compileBody()];
  const { name } = iteration;
  const domain = compileDomain(iteration, compiler);
  const [inner, body] = compiler.within([name], () => compileLoop(rest, compiler, compileBody));
  const loop: Loop = (scope, evaluation, visit) => {
    const items = domain(scope, evaluation);
    if (!items) return null;
    for (const item of items) {
      evaluation.spend(1);
      const goesOn = inner(new Binding(name, item, scope), evaluation, visit);
      if (!goesOn) return goesOn;
    }
    return true;
  };
  return [loop, body];
}

/** Offers `partial`, the results so far, which are copied only if they are read. */
class PartialResults implements Scope {
  private readonly length: number;

  constructor(
    private readonly results: FeelList,
    private readonly outer: Scope,
    private readonly evaluation: Evaluation,
  ) {
    this.length = results.length;
  }

  get(name: string): Value | undefined {
    if (name !== 'partial') return this.outer.get(name);
    this.evaluation.spend(this.length >> 2);
    return this.results.slice(0, this.length);
  }
}

export function compileFor(node: NodeOf<'for' | 'some' | 'every'>, compiler: Compiler): Code {
  const [loop, body] = compileLoop(node.iterations, compiler, () =>
    compiler.within(['partial'], () => compileMetered(node.body, compiler)),
  );
  const hidesPartial = node.iterations.some(({ name }) => name === 'partial');
  return (outer, evaluation) => {
    const results: Value[] = [];
    const finished = loop(outer, evaluation, (scope) => {
      const inner = hidesPartial ? scope : new PartialResults(results, scope, evaluation);
      results.push(body(inner, evaluation));
      return true;
    });
    return finished && evaluation.checkValueSize(results);
  };
}

export function compileQuantified(
  node: NodeOf<'for' | 'some' | 'every'>,
  compiler: Compiler,
): Code {
  const [loop, body] = compileLoop(node.iterations, compiler, () =>
    compileMetered(node.body, compiler),
  );
  const decisive = node.type === 'some';
  return (outer, evaluation) => {
    let result: Truth = !decisive;
    const finished = loop(outer, evaluation, (scope) => {
      const truth = toTruth(body(scope, evaluation), evaluation);
      if (truth !== !decisive) result = truth;
      return truth !== decisive;
    });
    return finished === null ? null : result;
  };
}

/** Positions count from 1, or back from -1. */
function itemAt(list: FeelList, position: FeelNumber): Value {
  const index = Math.trunc(toDouble(position));
  return index === 0 ? null : (list.at(index > 0 ? index - 1 : index) ?? null);
}

function scopeOfItem(item: Value, outer: Scope): Scope {
  const scope = new Binding('item', item, outer);
  return isContext(item) ? new Layer(item, scope) : scope;
}

export function compileFilter(node: NodeOf<'filter'>, compiler: Compiler): Code {
  const operand = compiler.compile(node.operand);
  const condition = compiler.within(['item'], () => compileMetered(node.condition, compiler));
  return (scope, evaluation) => {
    const value = operand(scope, evaluation);
    const list = value === null ? null : asList(value, evaluation);
    if (!list) return null;
    // Only the filter's value shows whether it is a position or a condition.
    const first = condition(scopeOfItem(list[0] ?? null, scope), evaluation);
    if (isNumber(first)) return itemAt(list, first);
    return list.filter(
      (item, index) =>
        (index === 0 ? first : condition(scopeOfItem(item, scope), evaluation)) === true,
    );
  };
}
