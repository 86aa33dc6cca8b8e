/** Chooses the language of an expression or an input entry. */
import { ok, refuse, type Result } from '@millrace/contracts';
import { type Expression, withDoubleQuotes } from '@millrace/feel';
import { isJavaScript, javaClassIn, syntaxWarningFor, toScript } from '@millrace/scripts';
import type { XmlElement } from '@millrace/xml';
import type { Model } from '../model/model';
import { trimmedAttribute } from '../model/xml';
import { CELL_INPUT, juelExpression, scriptExpression } from './other-languages';

/** How one kind of text, an expression or an input entry, is compiled. */
export interface Form<T> {
  feel(text: string): Result<T>;
  fromExpression(expression: Expression): T;
  isEntry: boolean;
}

export function compileInLanguage<T>(
  model: Model,
  element: XmlElement,
  text: string,
  form: Form<T>,
): Result<T> {
  const language =
    trimmedAttribute(element, 'expressionLanguage') ??
    trimmedAttribute(model.root, 'expressionLanguage');
  if (text === '-') return form.feel(text);
  if (language === undefined || /feel/i.test(language)) {
    return feelOrJuel(model, text, form, !language);
  }
  if (/^juel$/i.test(language)) return juel(text, form);
  const javaClass = isJavaScript(language) && javaClassIn(text);
  if (javaClass === undefined) {
    const script = toScript(text, element.line);
    const warning = syntaxWarningFor(script.source);
    if (warning) model.report.warn(element, warning, 'ignored');
    model.scripts.push(script);
    return ok(form.fromExpression(scriptExpression(script)));
  }
  const found = javaClass
    ? `The Java class ${javaClass} does not exist here`
    : `Expressions in "${language}" are not run`;
  return refuse(
    'unprocessable',
    'INVALID_MODEL',
    `${found}. Write this one in FEEL, JUEL or JavaScript.`,
  );
}

function juel<T>(text: string, form: Form<T>): Result<T> {
  const expression = juelExpression(text);
  return expression.ok ? ok(form.fromExpression(expression.value)) : expression;
}

/** Text that is valid FEEL stays FEEL. Other text may be in a spelling of older engines. */
function feelOrJuel<T>(model: Model, text: string, form: Form<T>, mayBeJuel: boolean): Result<T> {
  if (/^[$#]\{/.test(text)) return juel(text, form);
  const triesJuel = mayBeJuel && model.defaultsToJuel;
  // Flowable's entries leave out the input before their operator.
  const asJuel = form.isEntry && /^([=!]=|\.\w)/.test(text) ? `${CELL_INPUT} ${text}` : text;
  // FEEL would read `name.length()` as the call of a function in a context, and give null.
  const callsMethod =
    model.imports.length === 0 && /[\w)]\.[a-z]\w*\(/.test(text.replace(/"[^"]*"/g, ''));
  const preferred = triesJuel && callsMethod ? juel(asJuel, form) : undefined;
  if (preferred?.ok) return preferred;

  const feel = form.feel(text);
  if (feel.ok) return feel;
  const requoted = text.includes("'") ? form.feel(withDoubleQuotes(text)) : feel;
  if (requoted.ok) return requoted;
  const other = triesJuel ? juel(asJuel, form) : feel;
  return other.ok ? other : feel;
}
