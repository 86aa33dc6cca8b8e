import { ok } from '@millrace/contracts';
import { constant, type Expression, type ExpressionScope, invalid } from './expression';
import { OF_INSTANCE } from './instance-names';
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
        const value = isName ? valueOf(piece, scope) : piece;
        if (value === undefined) {
          return invalid(`Neither "${piece}" nor "record.${piece}" holds text or a number.`);
        }
        filled += value;
      }
      return ok(filled);
    },
  };
}

/** A record's data need not repeat its id. */
function valueOf(name: string, scope: ExpressionScope): string | undefined {
  const value = scope.get(name) ?? entryOf(scope.get('record'), name);
  return textOf(name === 'id' ? (value ?? scope.get(OF_INSTANCE.targetId)) : value);
}
