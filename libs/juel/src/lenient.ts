/** The arithmetic that worked in 0.1.0, and that Java's conversions would change. */
import type { Evaluation } from '@millrace/feel';
import { literalText, type NodeOf } from './ast';
import { join } from './operators';
import type { JuelValue } from './values';

const QUANTITY = /^-?([1-9]\d*(\.\d+)?|0\.\d+)$/;

/** A quoted text such as `'0'` or `'-'` shows that a sum is meant to join texts, even of digits. */
function hasQuotedText({ first, rest }: NodeOf<'chain'>, evaluation: Evaluation): boolean {
  evaluation.spend(rest.length >> 4);
  return [first, ...rest.map(({ operand }) => operand)].some((operand) => {
    const text = literalText(operand);
    return text !== undefined && !QUANTITY.test(text);
  });
}

/** The result of one operator of the chain. Undefined where it is the same as Java's. */
export function lenientResult(
  chain: NodeOf<'chain'>,
  operator: string,
  [left, right]: readonly [JuelValue, JuelValue],
  evaluation: Evaluation,
): JuelValue {
  if (left !== undefined && right === null && (operator === '/' || operator === '%')) return null;
  if (operator !== '+' || typeof left !== 'string' || typeof right !== 'string') return undefined;
  return hasQuotedText(chain, evaluation) ? join(left, right, evaluation) : undefined;
}
