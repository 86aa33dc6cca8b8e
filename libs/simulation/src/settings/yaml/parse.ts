import { isAlias, isNode, LineCounter, parseDocument, visit, type YAMLError } from 'yaml';
import type { Findings } from '../../findings';
import type { Source } from '../settings';
import { Item } from './item';

/** Text copied from a web page often has no-break spaces where YAML needs plain ones. */
const NO_BREAK_SPACE = /(?:^ *|:)\u00a0/m;

/** Every value is read as text, so YAML does not convert `09:00`, `no` or a 64-bit seed. */
export function parseYaml({ name: resource, text }: Source, findings: Findings): Item | undefined {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { schema: 'failsafe', lineCounter, prettyErrors: false });
  const lineOf = (node: unknown): number | undefined =>
    isNode(node) && node.range ? lineCounter.linePos(node.range[0]).line : undefined;

  const [error] = document.errors;
  if (error) {
    const { at, message } = explain(error, text);
    return findings.fault({ resource, line: lineCounter.linePos(at).line }, message);
  }
  visit(document, {
    Alias(_, alias) {
      if (alias.resolve(document)) return;
      const place = { resource, line: lineOf(alias) };
      findings.fault(place, `Nothing above is marked &${alias.source}. Mark it, or use quotes.`);
    },
  });
  const resolve = (node: unknown): unknown => (isAlias(node) ? node.resolve(document) : node);
  const place = { resource, line: lineOf(document.contents) ?? 1 };
  return new Item('The file', document.contents, place, { resource, findings, lineOf, resolve });
}

function explain(
  { code, pos: [at], message }: YAMLError,
  text: string,
): { at: number; message: string } {
  const space = text.search(NO_BREAK_SPACE);
  if (space >= 0) {
    return { at: space, message: 'This line has a no-break space. Type a plain one.' };
  }
  if (code === 'MULTIPLE_DOCS') {
    return { at, message: 'A second document begins here. Remove the "---".' };
  }
  const remedy =
    'Indent with spaces, give each key once, and put quotes around text that has ": " in it.';
  return { at, message: `This is not valid YAML: ${message}. ${remedy}` };
}
