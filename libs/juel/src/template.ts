import type { Node } from './ast';
import { JuelSyntaxError } from './failure';
import { parseBody } from './parser';

const PIECE = /\\([$#]\{)|[$#]\{((?:[^}"']|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')*)(\}?)/gs;

export function hasJuel(text: string): boolean {
  return /[$#]\{/.test(text);
}

/** A lone `${…}` gives its value. Several pieces are joined as text. */
export function parseTemplate(text: string): Node {
  const pieces: Node[] = [];
  const addText = (value: string): void => {
    if (value) pieces.push({ type: 'literal', value, source: value });
  };
  let end = 0;
  for (const match of text.matchAll(PIECE)) {
    const [whole, escaped = '', body, brace] = match;
    if (body !== undefined && !brace) throw new JuelSyntaxError('is not closed with "}"');
    addText(text.slice(end, match.index) + escaped);
    if (body !== undefined) pieces.push(parseBody(body));
    end = match.index + whole.length;
  }
  addText(text.slice(end));
  const [only, second] = pieces;
  return only && !second ? only : { type: 'template', pieces, source: text };
}
