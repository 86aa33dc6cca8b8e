import { refuse, type Refusal } from '@millrace/contracts';
import { abbreviate } from '@millrace/text';

const SHOWN_LENGTH = 80;

export const UNKNOWN_ZONE = 'names an unknown time zone. Use a name such as Europe/Berlin.';

/** `problem` continues the sentence after the quoted text, and ends with the remedy. */
export function invalid(code: string, text: string, problem: string): Refusal {
  const shown = abbreviate(text, SHOWN_LENGTH);
  return refuse('unprocessable', code, `"${shown}" ${problem}`);
}
