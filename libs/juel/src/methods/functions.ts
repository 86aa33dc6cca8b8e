import { isList, isSame, type Value } from '@millrace/feel';
import { toText } from '../coercion';
import type { Context } from '../context';
import { binary, isEmpty } from '../operators';
import { spin } from './spin';
import { feel, type Method, type Methods } from './table';

/** Flowable's `var:` functions read a variable that may not be set. */
function ofVariable(
  compute: (value: Value, operand: Value, context: Context) => Value,
): Method<Context> {
  return (context, [name, operand]) =>
    compute(context.scope.get(toText(name)) ?? null, operand, context);
}

function comparing(operator: string): Method<Context> {
  return ofVariable(
    (value, operand, { evaluation }) =>
      value !== null && binary(operator, value, operand, evaluation) === true,
  );
}

const contains = ofVariable((value, part, { evaluation }) => {
  if (isList(value)) return value.some((item) => isSame(item, part, evaluation));
  return value !== null && feel('contains', [value, toText(part)], evaluation);
});

export const FUNCTIONS: Methods<Context> = {
  'now/0': (_, __, evaluation) => feel('now', [], evaluation),
  'dateTime/0': (_, __, evaluation) => feel('now', [], evaluation),
  'S/1': (_, [value], evaluation) => spin(value, evaluation),
  'JSON/1': (_, [value], evaluation) => spin(value, evaluation),

  'var:get/1': ofVariable((value) => value),
  'var:getOrDefault/2': ofVariable((value, fallback) => value ?? fallback),
  'var:exists/1': ofVariable((value) => value !== null),
  'var:empty/1': ofVariable(isEmpty),
  'var:isEmpty/1': ofVariable(isEmpty),
  'var:notEmpty/1': ofVariable((value) => !isEmpty(value)),
  'var:isNotEmpty/1': ofVariable((value) => !isEmpty(value)),
  'var:contains/2': contains,
  'var:equals/2': comparing('=='),
  'var:notEquals/2': comparing('!='),
  'var:lessThan/2': comparing('<'),
  'var:lessThanOrEquals/2': comparing('<='),
  'var:greaterThan/2': comparing('>'),
  'var:greaterThanOrEquals/2': comparing('>='),
  'var:lte/2': comparing('<='),
  'var:gte/2': comparing('>='),
  // The tokenizer has turned `eq`, `ne`, `lt` and `gt` into their operators.
  ...Object.fromEntries(['==', '!=', '<', '>'].map((each) => [`var:${each}/2`, comparing(each)])),
};

export function isVariableFunction(name: string): boolean {
  return name.startsWith('var:') && (`${name}/1` in FUNCTIONS || `${name}/2` in FUNCTIONS);
}
