/** Conditions that are written as the names of flows, such as `Order.Size>=10&&Order.Zone=north`. */
import type { ExpressionScope } from '@millrace/bpmn';
import { isNumber } from '../settings/value';

export type Test = (scope: ExpressionScope) => boolean;

const COMPARISON = /^([^=!<>]+)(==|!=|<=|>=|=|<|>)([^=<>]+)$/;

/** Undefined if the name is a mere label. `variables` are those that count even without a dot. */
export function readCondition(
  name: string | null,
  variables: ReadonlySet<string>,
): Test | undefined {
  const tests: Test[] = [];
  for (const part of (name ?? '').split('&&')) {
    const [, variable = '', operator = '', literal = ''] =
      COMPARISON.exec(part)?.map((each) => each.trim()) ?? [];
    if (!variables.has(variable) && !/\S\.\S/.test(variable)) return undefined;
    tests.push((scope) => {
      const value = scope.get(variable) ?? null;
      return value !== null && compare(String(value), operator, literal);
    });
  }
  return (scope) => tests.every((test) => test(scope));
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
