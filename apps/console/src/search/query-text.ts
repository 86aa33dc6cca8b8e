import type { SearchFilter } from '@millrace/client';
import { splitCondition } from '@millrace/text';
import { readValue } from '../values/entries';

export type Conditions = NonNullable<SearchFilter['variables']>;

/** A name, an operator with optional spaces around it, and a value that may be quoted. */
const TERM = /[^\s=!<>~]+\s*(?:[!<>=]=|[=<>~])\s*(?:"(?:\\.|[^"\\])*"|\S+)|\S+/g;

export function looksLikeCondition(text: string): boolean {
  return splitCondition(text) !== undefined;
}

/** Reads conditions such as `total > 100 customer.name = "Ann Lee"`. It throws an error for the user. */
export function readConditions(text: string): Conditions {
  return (text.match(TERM) ?? []).map((term) => {
    const condition = splitCondition(term);
    if (!condition || condition.value === '') {
      throw new Error(
        `“${term}” is not a condition. Write a variable, one of = != > >= < <= ~, and a value. ` +
          'Put a value that has spaces in double quotes.',
      );
    }
    const reading = readValue(condition.value);
    if (!reading.ok) throw new Error(`The value of “${condition.name}” is not valid JSON.`);
    return { ...condition, value: reading.value };
  });
}
