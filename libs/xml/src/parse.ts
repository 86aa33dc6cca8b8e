import { ok, type Result, runSteps, type Steps } from '@millrace/contracts';
import { SaxesParser, type SaxesTagNS } from 'saxes';
import type { PrefixScope, XmlElement } from './element';
import { explain, findBareAmpersand } from './malformed';
import { unreadable } from './refusal';

/** Far deeper than any model, and shallow enough for readers of the tree to recurse. */
export const MAX_DEPTH = 200;

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const BUILT_IN: PrefixScope = {
  declared: new Map([['xml', 'http://www.w3.org/XML/1998/namespace']]),
};

const CHARACTERS_PER_STEP = 4096;
const BYTES_PER_ELEMENT = 140;
const BYTES_PER_ATTRIBUTE = 130;
const NONE: readonly never[] = [];

interface OpenElement extends XmlElement {
  children: readonly XmlElement[];
  text: string;
}

class Malformed extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

/** Reads text that is already decoded, so the encoding that it declares is ignored. */
export function parseXml(resource: string, text: string): Result<XmlElement> {
  return runSteps(parseXmlInSteps(resource, text));
}

/**
 * With the extent `root`, parsing stops soon after the root's start tag, so its content is
 * incomplete.
 */
export function* parseXmlInSteps(
  resource: string,
  text: string,
  extent: 'all' | 'root' = 'all',
): Steps<Result<XmlElement>> {
  // Pasted XML often has a blank line before its declaration, which the parser would refuse.
  const source = text.trimStart();
  const skippedLines = countLineBreaks(text.slice(0, text.length - source.length));
  if (!source.startsWith('<')) {
    const found = source === '' ? 'is empty' : 'is not XML: it does not begin with "<"';
    const message = `The file ${found}. Use the XML file that your modeller saves.`;
    return unreadable('MALFORMED_XML', resource, skippedLines + 1, message);
  }
  try {
    return ok(yield* buildTree(source, skippedLines, extent));
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    return unreadable('MALFORMED_XML', resource, error.line, error.message);
  }
}

function* buildTree(
  source: string,
  skippedLines: number,
  extent: 'all' | 'root',
): Steps<XmlElement> {
  const parser = new SaxesParser({ xmlns: true });
  const open: OpenElement[] = [];
  const childrenOfOpen: XmlElement[][] = [];
  let bytes = 0;
  let root: XmlElement | undefined;
  let lastClosed: XmlElement | undefined;
  let tagLine = 1;

  const currentLine = (): number => parser.line + skippedLines;
  const addText = (text: string): void => {
    const parent = open.at(-1);
    if (parent) parent.text += text;
  };

  parser.on('error', (error) => {
    const ampersand = findBareAmpersand(source, parser.position);
    if (!ampersand) throw new Malformed(explain(error, lastClosed), currentLine());
    const line = skippedLines + 1 + countLineBreaks(source.slice(0, ampersand.index));
    throw new Malformed(ampersand.message, line);
  });
  parser.on('doctype', (doctype) => {
    if (!doctype.includes('<!ENTITY')) return;
    throw new Malformed(
      'The DOCTYPE declares entities, which are never expanded. Remove it, and write their text in place.',
      currentLine() - countLineBreaks(doctype),
    );
  });
  parser.on('opentagstart', () => {
    // The parser has read one character past the name, which may have been a line break.
    tagLine = currentLine() - (parser.column === 0 ? 1 : 0);
    if (open.length < MAX_DEPTH) return;
    throw new Malformed(`Elements are nested over ${MAX_DEPTH} deep. Flatten the model.`, tagLine);
  });
  parser.on('opentag', (tag) => {
    const parent = open.at(-1);
    const element = toElement(tag, tagLine, parent?.prefixes ?? BUILT_IN);
    bytes += BYTES_PER_ELEMENT + BYTES_PER_ATTRIBUTE * element.attributes.length;
    childrenOfOpen.at(-1)?.push(element);
    childrenOfOpen.push([]);
    root ??= element;
    open.push(element);
  });
  parser.on('closetag', () => {
    const element = open.pop();
    const children = childrenOfOpen.pop();
    // The copy drops the array's spare capacity, which would be most of the tree's memory.
    if (element && children?.length) element.children = children.slice();
    lastClosed = element;
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  for (let from = 0; from < source.length; from += CHARACTERS_PER_STEP) {
    const chunk = source.slice(from, from + CHARACTERS_PER_STEP);
    parser.write(chunk);
    if (root && extent === 'root') return root;
    yield bytes + 2 * chunk.length;
    bytes = 0;
  }
  parser.close();

  if (!root) throw new Malformed('The file has no element. Save it again.', 1);
  return root;
}

function toElement(tag: SaxesTagNS, line: number, outer: PrefixScope): OpenElement {
  const declared = Object.entries(tag.ns);
  const attributes = Object.values(tag.attributes)
    .filter(({ uri }) => uri !== XMLNS)
    .map(({ local, uri, value }) => ({ name: local, namespace: uri, value }));
  return {
    name: tag.local,
    namespace: tag.uri,
    line,
    attributes: attributes.length > 0 ? attributes : NONE,
    children: NONE,
    text: '',
    prefixes: declared.length > 0 ? { declared: new Map(declared), outer } : outer,
  };
}

function countLineBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}
