import type { XmlElement } from './element';

// Comments, CDATA and instructions may contain "&", also in a file that is cut off inside one.
const LITERAL = String.raw`<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)`;
const LITERAL_OR_AMPERSAND = new RegExp(String.raw`${LITERAL}|&(?!#?[\w.-]+;)`, 'gs');

/** The parser reads from a bare "&" to the next ";", so it reports the error far from its cause. */
export function findBareAmpersand(
  source: string,
  before: number,
): { index: number; message: string } | undefined {
  for (const { 0: found, index } of source.matchAll(LITERAL_OR_AMPERSAND)) {
    if (index >= before) break;
    if (found === '&') {
      return { index, message: notWellFormed('an "&" begins no entity', 'Write it as "&amp;".') };
    }
  }
  return undefined;
}

/** The parser's error message, with a remedy. */
export function explain(error: Error, lastClosed: XmlElement | undefined): string {
  const cause = error.message.replace(/^\d+:\d+: /, '').replace(/\.$/, '');
  return notWellFormed(cause, remedyFor(cause, lastClosed));
}

function notWellFormed(cause: string, remedy: string): string {
  return `The XML is not well formed: ${cause}. ${remedy}`;
}

function remedyFor(cause: string, lastClosed: XmlElement | undefined): string {
  if (cause.includes('entity')) return 'Write "&" as "&amp;", and other characters as themselves.';
  if (cause.includes('unbound namespace')) return 'Declare it with an xmlns attribute.';
  if (cause.includes('unclosed tag')) return 'Check that the file is complete.';
  if (cause.includes('unexpected close tag') && lastClosed) {
    return `Close <${lastClosed.name}> of line ${lastClosed.line} first.`;
  }
  if (cause.includes('tag name')) return 'In text, write "<" as "&lt;".';
  return 'Correct this line, or save the file again from your modeller.';
}
