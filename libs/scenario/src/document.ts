import { type Fault, ok, refuse, type Refusal, type Result } from '@millrace/contracts';
import { LongNumber, parseJson } from '@millrace/feel';
import { type Document, isNode, LineCounter, parseDocument, type Scalar, visit } from 'yaml';

/** The data of a JSON or YAML file, with every digit of its numbers. */
export interface Source {
  data: unknown;
  /** The line of the value at this path or, if there is none, of its nearest parent. */
  lineOf(path: PropertyKey[]): number | undefined;
}

export function invalid(faults: Fault[]): Refusal {
  return refuse('malformed', 'INVALID_SCENARIO', 'The scenario has faults.', faults);
}

/** JSON also goes through the YAML parser, which reports lines and detects duplicate keys. */
export function parseSource(resource: string, text: string): Result<Source> {
  const isJson = /\.json$/i.test(resource);
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, merge: true });
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const faults = document.errors
    .filter(({ code }) => !isJson || code === 'DUPLICATE_KEY')
    .map(({ code, message, pos }) => ({
      resource,
      line: lineAt(pos[0]),
      message:
        code === 'DUPLICATE_KEY'
          ? 'A key is given twice, and one would be lost. Keep one.'
          : `The YAML is not well formed: ${message}. ${remedyAt(text, pos[0])}`,
    }));
  if (faults.length > 0) return invalid(faults);

  const lineOf = (path: PropertyKey[]): number | undefined => {
    const node: unknown = document.getIn(path, true);
    if (isNode(node) && node.range) return lineAt(node.range[0]);
    return path.length > 0 ? lineOf(path.slice(0, -1)) : undefined;
  };
  try {
    return ok({ data: isJson ? parseJson(text) : toData(document), lineOf });
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const offset = /position (\d+)/.exec(error.message)?.[1] ?? document.errors[0]?.pos[0];
    const line = offset === undefined ? undefined : lineAt(Number(offset));
    const cause = error.message.replace(/\s+/g, ' ');
    const message = `The ${isJson ? 'JSON' : 'YAML'} is not well formed: ${cause}. Correct it.`;
    return invalid([{ resource, line, message }]);
  }
}

function remedyAt(text: string, offset: number): string {
  const [line = ''] = text.slice(text.lastIndexOf('\n', offset) + 1).split('\n', 1);
  return line.includes('\u00A0')
    ? 'This line has a no-break space. Type a plain one.'
    : 'Correct this line.';
}

function toData(document: Document): unknown {
  visit(document, {
    Scalar(role, scalar) {
      if (role !== 'key' && typeof scalar.value === 'number') keepDigits(scalar);
    },
  });
  return document.toJS();
}

function keepDigits(scalar: Scalar): void {
  const decimal = /^(?:\+|(-))?0*(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i.exec(scalar.source ?? '');
  if (!decimal) return;
  const [, sign = '', whole, fraction, exponent = ''] = decimal;
  const exact = parseJson(`${sign}${whole || '0'}${fraction ? `.${fraction}` : ''}${exponent}`);
  if (exact instanceof LongNumber) scalar.value = exact;
}
