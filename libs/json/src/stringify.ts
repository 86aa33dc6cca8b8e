/** A replacer returns this for a number that is to be written exactly as given. */
export class RawNumber {
  constructor(readonly numeral: string) {}
}

/** As for `JSON.stringify`: `value` is the result of `toJSON`, and `holder[key]` the original. */
export type Replacer = (holder: Record<string, unknown>, key: string, value: unknown) => unknown;

const MARK = 'raw-json#';
/** A string that is followed by a colon is a key, and so is not a placeholder. */
const PLACEHOLDER = new RegExp(`"${MARK}(\\d+)"(?!:)`, 'g');

/** `JSON.stringify` with a replacer that may return a `RawNumber`. */
export function stringifyExact(root: unknown, replacer: Replacer, indent?: number): string {
  // The native writer cannot write raw text. It writes numbered placeholders, which are replaced.
  const texts: string[] = [];
  const placeholderFor = (text: string): string => `${MARK}${texts.push(text) - 1}`;

  function replace(this: Record<string, unknown>, key: string, given: unknown): unknown {
    const value = replacer(this, key, given);
    if (value instanceof RawNumber) return placeholderFor(value.numeral);
    // A string that contains the mark gets a placeholder too, so that it is not mistaken for one.
    const isText = typeof value === 'string' || value instanceof String;
    return isText && value.includes(MARK) ? placeholderFor(JSON.stringify(value)) : value;
  }

  return JSON.stringify(root, replace, indent).replace(
    PLACEHOLDER,
    (placeholder, index: string) => texts[Number(index)] ?? placeholder,
  );
}
