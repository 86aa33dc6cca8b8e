import { refuse } from '@millrace/contracts';
import { parseInstant } from '@millrace/schedule';
import { Refused } from './refusals';

export function readTime(field: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  // In a query, the plus sign of an offset arrives as a space unless it was escaped.
  const at = parseInstant(text.replace(/(?<=:\d\d|\.\d+) (?=\d\d(:?\d\d)?$)/, '+'));
  if (at.ok) return at.value;
  throw new Refused(refuse('malformed', at.problem.code, `${field}: ${at.problem.message}`));
}
