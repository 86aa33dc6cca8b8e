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
import { setting } from '../model/xml';
import { bind, nest, type Logic } from '../run';
import { compilePart } from './boxed';
import type { Site } from './site';

/** Unlike FEEL's own forms, the boxed ones take a condition that is no boolean as an error. */
function isCondition(value: Value, evaluation: Evaluation): boolean {
  if (value === null || typeof value === 'boolean') return true;
  evaluation.fail(`a condition gave ${describeValue(value)}, which is neither true nor false`);
  return false;
}

export function* compileConditional(element: XmlElement, site: Site): Steps<Logic> {
  const condition = yield* compilePart(element, 'if', site);
  const consequent = yield* compilePart(element, 'then', site);
  const alternative = yield* compilePart(element, 'else', site);
  return (scope, evaluation) => {
    const verdict = condition(scope, evaluation);
    if (!isCondition(verdict, evaluation)) return null;
    return (verdict ? consequent : alternative)(scope, evaluation);
  };
}

function* overItems(
  element: XmlElement,
  site: Site,
  visit: (items: FeelList, scope: Scope, evaluation: Evaluation) => Value,
): Steps<Logic> {
  const source = yield* compilePart(element, 'in', site);
  return (scope, evaluation) => {
    const value = source(scope, evaluation);
    if (value === null) return null;
    if (value instanceof FeelRange) return evaluation.fail(`${describeValue(value)} is no list`);
    const items = isList(value) ? value : [value];
    evaluation.spend(items.length);
    return visit(items, scope, evaluation);
  };
}

function iteratorOf(element: XmlElement, site: Site): string {
  const name = setting(element, 'iteratorVariable');
  if (!name) site.fault(element, `This <${element.name}> has no iteratorVariable. Name one.`);
  return name ?? 'item';
}

export function* compileFilter(element: XmlElement, site: Site): Steps<Logic> {
  const match = yield* compilePart(element, 'match', site.with(['item']));
  return yield* overItems(element, site, (items, scope, evaluation) => {
    const verdicts = items.map((item) => {
      const withItem = bind(scope, 'item', item);
      return match(isContext(item) ? nest(withItem, item) : withItem, evaluation);
    });
    if (!verdicts.every((verdict) => isCondition(verdict, evaluation))) return null;
    return items.filter((_, index) => verdicts[index]);
  });
}

export function* compileFor(element: XmlElement, site: Site): Steps<Logic> {
  const iterator = iteratorOf(element, site);
  const body = yield* compilePart(element, 'return', site.with([iterator, 'partial']));
  return yield* overItems(element, site, (items, scope, evaluation) => {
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

/** One `decisive` verdict settles the answer: true for `some`, false for `every`. */
function* compileQuantifier(element: XmlElement, site: Site, decisive: boolean): Steps<Logic> {
  const iterator = iteratorOf(element, site);
  const satisfies = yield* compilePart(element, 'satisfies', site.with([iterator]));
  return yield* overItems(element, site, (items, scope, evaluation) => {
    const verdicts = items.map((item) => satisfies(bind(scope, iterator, item), evaluation));
    if (!verdicts.every((verdict) => isCondition(verdict, evaluation))) return null;
    if (verdicts.includes(decisive)) return decisive;
    return verdicts.includes(null) ? null : !decisive;
  });
}

export function compileSome(element: XmlElement, site: Site): Steps<Logic> {
  return compileQuantifier(element, site, true);
}

export function compileEvery(element: XmlElement, site: Site): Steps<Logic> {
  return compileQuantifier(element, site, false);
}
