/** A condition that decides whether a token takes a flow, instead of a random draw. */
import type { Expression, ExpressionScope } from '@millrace/bpmn';
import type { Json } from '@millrace/contracts';
import type { Script } from '@millrace/scripts';
import { type Place, RunFault } from '../findings';
import { isNumber } from '../settings/value';
import { scriptHost } from './script-host';

export type Test = (scope: ExpressionScope) => boolean;

const COMPARISON = /^([^=!<>]+)(==|!=|<=|>=|=|<|>)([^=<>]+)$/;
const PATH = /[\p{L}\d_.]+/gu;

/**
 * Parses a flow name such as `Order.Size>=10&&Order.Zone=north`, and lists its variables that are
 * not in `drawn`. Returns undefined if the name is only a label.
 */
export function namedCondition(
  name: string | null,
  drawn: ReadonlySet<string>,
): { test: Test; undrawn: string[] } | undefined {
  const tests: Test[] = [];
  const undrawn: string[] = [];
  for (const part of (name ?? '').split('&&')) {
    const [, variable = '', operator = '', literal = ''] =
      COMPARISON.exec(part)?.map((each) => each.trim()) ?? [];
    if (!drawn.has(variable)) {
      if (!/\S\.\S/.test(variable)) return undefined;
      undrawn.push(variable);
    }
    tests.push((scope) => {
      const value = scope.get(variable) ?? null;
      return value !== null && compare(String(value), operator, literal);
    });
  }
  return { test: (scope) => tests.every((test) => test(scope)), undrawn };
}

/** The flow's condition in the model. Undefined unless every variable it reads is in `drawn`. */
export function ownCondition(
  condition: Expression,
  drawn: ReadonlySet<string>,
  scripts: ReadonlyMap<string, Script>,
  place: Place,
): Test | undefined {
  if (condition.needs === 'worker') return undefined;
  const paths = condition.text.match(PATH) ?? [];
  const isDrawn = (name: string): boolean => {
    const fields = paths.filter((path) => path.startsWith(`${name}.`));
    return drawn.has(name) || (fields.length > 0 && fields.every((path) => drawn.has(path)));
  };
  if (condition.names.length === 0 || !condition.names.every(isDrawn)) return undefined;
  return (scope) => {
    const { instanceId, now, random } = scope;
    const result = condition.evaluate({
      instanceId,
      now,
      random,
      host: condition.needs && scriptHost(scripts),
      get: (name) => gather(name, scope, drawn),
    });
    if (!result.ok && condition.needs) throw new RunFault(place, result.problem.message);
    return result.ok && result.value === true;
  };
}

/** `order.size` is drawn as one variable, and an expression reads it as a field of `order`. */
function gather(name: string, scope: ExpressionScope, drawn: ReadonlySet<string>): Json {
  if (drawn.has(name)) return scope.get(name) ?? null;
  const prefix = `${name}.`;
  const fields = [...drawn]
    .filter((path) => path.startsWith(prefix))
    .map((path) => path.slice(prefix.length).replace(/\..*/s, ''));
  return Object.fromEntries(fields.map((field) => [field, gather(prefix + field, scope, drawn)]));
}

function compare(value: string, operator: string, literal: string): boolean {
  const areNumbers = isNumber(value) && isNumber(literal);
  const difference = areNumbers ? Number(value) - Number(literal) : NaN;
  const isEqual = areNumbers ? difference === 0 : value === literal;
  switch (operator) {
    case '!=':
      return !isEqual;
    case '<':
      return difference < 0;
    case '<=':
      return difference <= 0;
    case '>':
      return difference > 0;
    case '>=':
      return difference >= 0;
    default:
      return isEqual;
  }
}
