import { refuse } from '@millrace/contracts';
import { parseInstant } from '@millrace/schedule';
import { unwrap } from './problems';

export function readTime(field: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  // In a query, the plus of an offset arrives as a space unless it was escaped.
  const at = parseInstant(text.replace(/(?<=:\d\d|\.\d+) (?=\d\d(:?\d\d)?$)/, '+'));
  return unwrap(
    at.ok ? at : refuse('malformed', at.problem.code, `${field}: ${at.problem.message}`),
  );
}
