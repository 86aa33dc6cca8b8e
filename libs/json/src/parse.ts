/** Which numbers a parser must not round, and what represents them. */
export interface LongNumbers {
  /** A quick test of the whole text. If it does not match, the text is parsed only once. */
  mayOccur: RegExp;
  isLong(numeral: string): boolean;
  wrap(numeral: string): unknown;
}

const QUOTE_OR_NUMBER = /"|-?\d[\d.eE+-]*/g;

/** `JSON.parse`, except that long numbers keep their digits. It throws for malformed text. */
export function parseExact(text: string, { mayOccur, isLong, wrap }: LongNumbers): unknown {
  const parsed: unknown = JSON.parse(text);
  if (!mayOccur.test(text)) return parsed;
  const quoted = quoteLongNumbers(text, isLong);
  if (quoted.length === text.length) return parsed;
  return restoreLongNumbers(parsed, JSON.parse(quoted), wrap);
}

function endOfString(text: string, start: number): number {
  let index = start;
  while (text[index] !== '"') index += text[index] === '\\' ? 2 : 1;
  return index + 1;
}

/** Puts quotes around each long number of a valid JSON text. */
function quoteLongNumbers(text: string, isLong: LongNumbers['isLong']): string {
  const token = new RegExp(QUOTE_OR_NUMBER);
  let quoted = '';
  let copied = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    if (match[0] === '"') {
      token.lastIndex = endOfString(text, token.lastIndex);
    } else if (isLong(match[0])) {
      quoted += `${text.slice(copied, match.index)}"${match[0]}"`;
      copied = token.lastIndex;
    }
  }
  return quoted + text.slice(copied);
}

/** Compares both parses: where one has a number and the other a string, the number was long. */
function restoreLongNumbers(rounded: unknown, quoted: unknown, wrap: LongNumbers['wrap']): unknown {
  const root = { value: rounded };
  // Uses a stack instead of recursion, because the nesting depth has not been checked yet.
  const pending: [unknown, unknown][] = [[root, { value: quoted }]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [target, source] = pair as [Record<string, unknown>, Record<string, unknown>];
    for (const key of Object.keys(target)) {
      const [value, exact] = [target[key], source[key]];
      if (typeof value === 'number' && typeof exact === 'string') {
        // The key is already an own property, so this is safe for `__proto__` too.
        target[key] = wrap(exact);
      } else if (typeof value === 'object' && value !== null) {
        pending.push([value, exact]);
      }
    }
  }
  return root.value;
}
