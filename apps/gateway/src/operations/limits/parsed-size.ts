import { memoryLimits, parsedSizeOf } from '@millrace/capacity';
import { limits, type Refusal, refuse } from '@millrace/contracts';

/** A request is copied several times on its way to the database, and all copies must fit the heap. */
const MAX_PARSED_BYTES = Math.max(1.5 * memoryLimits.httpRequests, 2 * limits.requestBytes);

const QUOTE = '"'.charCodeAt(0);
const BACKSLASH = '\\'.charCodeAt(0);
const SPACE = ' '.charCodeAt(0);

/** Refuses JSON texts that together hold more lists and objects than this process can work on. */
export function refuseIfTooManyValues(texts: string[]): Refusal | undefined {
  const sizeOf = (each: string[]): number =>
    each.reduce((sum, text) => sum + parsedSizeOf(text), 0);
  if (sizeOf(texts) <= MAX_PARSED_BYTES) return undefined;
  if (sizeOf(texts.map(withBlankStrings)) <= MAX_PARSED_BYTES) return undefined;
  return refuse(
    'tooLarge',
    'REQUEST_TOO_LARGE',
    "The request holds more lists and objects than fit this server's memory. Send less at once.",
  );
}

/** Brackets and commas inside strings create no objects, but the quick estimate counts them. */
function withBlankStrings(json: string): string {
  const bytes = Buffer.from(json);
  let isInString = false;
  for (let index = 0; index < bytes.length; index++) {
    if (bytes[index] === QUOTE) {
      isInString = !isInString;
    } else if (isInString) {
      if (bytes[index] === BACKSLASH) index++;
      bytes[index] = SPACE;
    }
  }
  return bytes.toString('latin1');
}
