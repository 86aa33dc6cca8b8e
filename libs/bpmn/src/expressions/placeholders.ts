import { ok } from '@millrace/contracts';
import { constant, type Expression, invalid } from './expression';
import { entryOf, textOf } from './values';

const PLACEHOLDER = /\{\$([^{}]+)\}/;

/** A name in which each `{$name}` stands for the variable `name`, else for `record.name`. */
export function withPlaceholders(text: string): Expression {
  // Splitting by a pattern with a group leaves the names at the odd places.
  const pieces = text.split(PLACEHOLDER);
  if (pieces.length === 1) return constant(text);
  return {
    text,
    names: [...pieces.filter((_, index) => index % 2 === 1), 'record'],
    evaluate(scope) {
      let filled = '';
      for (const [index, piece] of pieces.entries()) {
        const isName = index % 2 === 1;
        const value = isName
          ? textOf(scope.get(piece) ?? entryOf(scope.get('record'), piece))
          : piece;
        if (value === undefined) {
          return invalid(`Neither "${piece}" nor "record.${piece}" holds text or a number.`);
        }
        filled += value;
      }
      return ok(filled);
    },
  };
}
