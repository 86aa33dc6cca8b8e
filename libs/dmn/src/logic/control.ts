import type { Steps } from '@millrace/contracts';
import {
  describeValue,
  FeelRange,
  isContext,
  isList,
  type Evaluation,
  type FeelList,
  type Scope,
  type Value,
} from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { trimmedAttribute } from '../model/xml';
import { bind, nest, type Logic } from '../run';
import type { BoxEnv } from './box-env';

/** Unlike FEEL's own forms, boxed expressions treat a non-boolean condition as an error. */
function isCondition(value: Value, evaluation: Evaluation): boolean {
  if (value === null || typeof value === 'boolean') return true;
  evaluation.fail(`a condition gave ${describeValue(value)}, which is neither true nor false`);
  return false;
}

export function* compileConditional(element: XmlElement, env: BoxEnv): Steps<Logic> {
  const condition = yield* env.part(element, 'if');
  const consequent = yield* env.part(element, 'then');
  const alternative = yield* env.part(element, 'else');
  return (scope, evaluation) => {
    const verdict = condition(scope, evaluation);
    if (!isCondition(verdict, evaluation)) return null;
    return (verdict ? consequent : alternative)(scope, evaluation);
  };
}

function* overItems(
  element: XmlElement,
  env: BoxEnv,
  visit: (items: FeelList, scope: Scope, evaluation: Evaluation) => Value,
): Steps<Logic> {
  const source = yield* env.part(element, 'in');
  return (scope, evaluation) => {
    const value = source(scope, evaluation);
    if (value === null) return null;
    if (value instanceof FeelRange) return evaluation.fail(`${describeValue(value)} is not a list`);
    const items = isList(value) ? value : [value];
    evaluation.spend(items.length);
    return visit(items, scope, evaluation);
  };
}

function iteratorOf(element: XmlElement, env: BoxEnv): string {
  const name = trimmedAttribute(element, 'iteratorVariable');
  if (!name) env.fault(element, `This <${element.name}> has no iteratorVariable. Name one.`);
  return name ?? 'item';
}

export function* compileFilter(element: XmlElement, env: BoxEnv): Steps<Logic> {
  const match = yield* env.with(['item']).part(element, 'match');
  return yield* overItems(element, env, (items, scope, evaluation) => {
    const verdicts = items.map((item) => {
      const withItem = bind(scope, 'item', item);
      return match(isContext(item) ? nest(withItem, item) : withItem, evaluation);
    });
    if (!verdicts.every((verdict) => isCondition(verdict, evaluation))) return null;
    return items.filter((_, index) => verdicts[index]);
  });
}

export function* compileFor(element: XmlElement, env: BoxEnv): Steps<Logic> {
  const iterator = iteratorOf(element, env);
  const body = yield* env.with([iterator, 'partial']).part(element, 'return');
  return yield* overItems(element, env, (items, scope, evaluation) => {
    const results: Value[] = [];
    const withPartial: Scope = {
      get(name) {
        if (name !== 'partial') return scope.get(name);
        evaluation.spend(results.length);
        return evaluation.checkValueSize([...results]);
      },
    };
    for (const item of items) results.push(body(bind(withPartial, iterator, item), evaluation));
    return evaluation.checkValueSize(results);
  });
}

/** One `decisive` condition settles the result: true for `some`, false for `every`. */
function* compileQuantifier(element: XmlElement, env: BoxEnv, decisive: boolean): Steps<Logic> {
  const iterator = iteratorOf(element, env);
  const satisfies = yield* env.with([iterator]).part(element, 'satisfies');
  return yield* overItems(element, env, (items, scope, evaluation) => {
    const verdicts = items.map((item) => satisfies(bind(scope, iterator, item), evaluation));
    if (!verdicts.every((verdict) => isCondition(verdict, evaluation))) return null;
    if (verdicts.includes(decisive)) return decisive;
    return verdicts.includes(null) ? null : !decisive;
  });
}

export function compileSome(element: XmlElement, env: BoxEnv): Steps<Logic> {
  return compileQuantifier(element, env, true);
}

export function compileEvery(element: XmlElement, env: BoxEnv): Steps<Logic> {
  return compileQuantifier(element, env, false);
}
