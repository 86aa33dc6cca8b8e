/** Reads a script's syntax, so that a mistake is known before the script first runs. */
import { type Options, parse, type Token, tokenizer, tokTypes } from 'acorn';

/** Parsing cannot be paused, so a longer script is left as it is. */
const MAX_LENGTH = 65_536;
const OPTIONS: Options = { ecmaVersion: 'latest' };
const MAY_BE_NASHORN = /\beach\b|\.\s*length\s*\(/;

/** A warning if the script has a syntax error. It is no fault: Camunda deploys such a model too. */
export function syntaxWarningFor(source: string): string | undefined {
  if (source.length > MAX_LENGTH) return undefined;
  try {
    parse(source, OPTIONS);
    return undefined;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const reason = error.message.replace(/ \((\d+):\d+\)$/, ' (line $1 of the script)');
    return `The script cannot run, because of a syntax error: ${reason}. Correct it.`;
  }
}

/**
 * Rewrites two common forms of Nashorn, in which older Camunda 7 scripts are written:
 * `for each (x in list)` and `text.length()`. The sandbox defines `$values` and `$length`.
 */
export function fromNashorn(source: string): string {
  if (source.length > MAX_LENGTH || !MAY_BE_NASHORN.test(source)) return source;
  const tokens = tokensOf(source);
  const texts = tokens.map(({ start, end }) => source.slice(start, end));
  const follows = (at: number, ...wanted: string[]): boolean =>
    wanted.every((text, offset) => texts[at + offset] === text);

  const loops: { depth: number; hasValues: boolean }[] = [];
  let depth = 0;
  let written = 0;
  let result = '';
  for (const [at, token] of tokens.entries()) {
    let text = texts[at] ?? '';
    const loop = loops.at(-1);
    if (follows(at - 1, 'for', 'each', '(')) {
      loops.push({ depth, hasValues: false });
      text = '';
    } else if (follows(at - 1, '.', 'length', '(', ')')) {
      text = '$length';
    } else if (token.type === tokTypes._in && loop && !loop.hasValues) {
      loop.hasValues = true;
      text = 'of $values(';
    } else if (token.type === tokTypes.parenL) {
      depth++;
    } else if (token.type === tokTypes.parenR && --depth === loop?.depth) {
      loops.pop();
      if (loop.hasValues) text = '))';
    }
    result += source.slice(written, token.start) + text;
    written = token.end;
  }
  return result + source.slice(written);
}

/** None if the text cannot be read. `syntaxWarningFor` then says why. */
function tokensOf(source: string): Token[] {
  try {
    return [...tokenizer(source, OPTIONS)];
  } catch (error) {
    if (error instanceof SyntaxError) return [];
    throw error;
  }
}
