/** Detects the language of a text in a model: FEEL, JUEL or plain text. */
import { ok, type Result } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import { combine, compileFeel, constant, type Expression } from './expression';
import { splitTemplate, translateJuel } from './juel';
import { nameTerm, stringTerm } from './juel-terms';
import { textOf } from './values';

const JUEL = /[$#]\{/;

/** For a place that can hold only an expression, such as a condition. */
export function compileFormula(source: string): Result<Expression> {
  const text = source.trim();
  if (text.search(JUEL) === 0) return compileTemplate(text);
  if (text.startsWith('=')) return compileFeel(text.slice(1), text);
  return compileFeel(text.includes('getDataObject(') ? fromXPath(text) : text, text);
}

const DATA_OBJECT = /(?:\w+:)?getDataObject\(\s*"([^"]*)"\s*\)/g;

/** The standard's examples compare data objects in XPath. This rewrites what differs from FEEL. */
function fromXPath(text: string): string {
  return text
    .replace(/"[^"]*"|'([^']*)'/g, (whole, inner?: string) =>
      inner === undefined ? whole : stringTerm(inner),
    )
    .replace(DATA_OBJECT, (_, name: string) => nameTerm(name))
    .replace(/\b(true|false)\(\)/g, '$1');
}

/** For a place that holds text, such as a topic, unless it is marked as an expression. */
export function compileText(source: string): Result<Expression> {
  return source.trimStart().startsWith('=') ? compileFormula(source) : compileTemplate(source);
}

/** Camunda 7's text: a lone `${…}` gives its value, and several pieces are joined as text. */
export function compileTemplate(text: string): Result<Expression> {
  if (!JUEL.test(text)) return ok(constant(text));
  const pieces = splitTemplate(text.trim());
  if (!pieces.ok) return pieces;

  const parts: Expression[] = [];
  for (const piece of pieces.value) {
    const part = piece.isJuel ? compileJuel(piece.text, text.trim()) : ok(constant(piece.text));
    if (!part.ok || pieces.value.length === 1) return part;
    parts.push(part.value);
  }
  return ok(
    combine(text, parts, (values) => {
      const texts = values.map((value) =>
        value === null ? '' : (textOf(value) ?? stringifyJson(value)),
      );
      return ok(texts.join(''));
    }),
  );
}

function compileJuel(body: string, text: string): Result<Expression> {
  const feel = translateJuel(body);
  return feel.ok ? compileFeel(feel.value, text) : feel;
}
