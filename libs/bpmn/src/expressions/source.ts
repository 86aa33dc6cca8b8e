/** Detects the language of a text in a model: FEEL, JUEL or plain text. */
import { ok, type Result } from '@millrace/contracts';
import type { Rules } from '@millrace/dialects';
import { compileJuel, hasJuel, type JuelOptions } from '@millrace/juel';
import { compileFeel, constant, type Expression } from './expression';
import { fromJuel } from './juel';

/** For a place that can hold only an expression, such as a condition. */
export function compileFormula(source: string, rules?: Rules): Result<Expression> {
  const text = source.trim();
  if (hasJuel(text.slice(0, 2))) return compileTemplate(text);
  if (text.startsWith('=')) return compileFeel(text.slice(1), text, rules);
  return compileFeel(text.includes('getDataObject(') ? fromXPath(text) : text, text, rules);
}

const DATA_OBJECT = /(?:\w+:)?getDataObject\(\s*"([^"]*)"\s*\)/g;

/** The standard's examples compare data objects in XPath. This rewrites what differs from FEEL. */
function fromXPath(text: string): string {
  return text
    .replace(/"[^"]*"|'([^']*)'/g, (whole, inner?: string) =>
      inner === undefined ? whole : JSON.stringify(inner),
    )
    .replace(DATA_OBJECT, (_, name: string) => `(\`${name}\`)`)
    .replace(/\b(true|false)\(\)/g, '$1');
}

/** For a place that holds text, such as a topic, unless it is marked as an expression. */
export function compileText(source: string, rules?: Rules): Result<Expression> {
  return source.trimStart().startsWith('=')
    ? compileFormula(source, rules)
    : compileTemplate(source);
}

/** Camunda 7's text: a lone `${…}` gives its value, and several pieces are joined as text. */
export function compileTemplate(source: string): Result<Expression> {
  return compileWithJuel(source, {});
}

/** A listener's expression, in which a lone call on a name that no variable has is a bean call. */
export function compileAction(source: string): Result<Expression> {
  return compileWithJuel(source, { mayBeBean: true });
}

function compileWithJuel(source: string, options: JuelOptions): Result<Expression> {
  if (!hasJuel(source)) return ok(constant(source));
  const text = source.trim();
  const juel = compileJuel(text, options);
  return juel.ok ? ok(fromJuel(juel.value, text)) : juel;
}
