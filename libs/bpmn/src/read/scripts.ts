import {
  identifiersIn,
  isJavaScript,
  javaClassIn,
  syntaxWarningFor,
  toScript,
} from '@millrace/scripts';
import type { XmlElement } from '@millrace/xml';
import type { Expression } from '../expressions/expression';
import { delegated, type ForeignScript, sandboxed } from '../expressions/scripts';
import { compileFormula } from '../expressions/source';
import type { Reader } from './reader';

export type Code = { formula: string } | { javaScript: string } | { foreign: ForeignScript };

/** Decides where the text of a script or condition runs. `at` may name a file that holds it. */
export function classify(
  reader: Reader,
  language: string | undefined,
  source: string | undefined,
  at: XmlElement,
): Code | undefined {
  const resource =
    reader.vendorAttribute('camunda', 'resource', at) ?? reader.attribute('resource', at);
  if (resource && !source) {
    return { foreign: { language: language ?? resource.replace(/.*\./s, ''), resource } };
  }
  if (!source) return undefined;
  if (language === undefined && looksLikeGroovy(reader, source)) {
    return { foreign: { language: 'groovy', source } };
  }
  if (language === undefined || /feel|juel|\/DMN\//i.test(language)) return { formula: source };
  // Tools write XPath, the standard's default language, whatever language the text is really in.
  if (/xpath/i.test(language)) {
    const isReadable = reader.definitions.expressions.compile(compileFormula, source).ok;
    if (isReadable) return { formula: source };
    reader.fault(`An expression in "${language}" cannot run. Write it in FEEL.`, at);
    return { formula: 'null' };
  }
  if (isJavaScript(language) && !javaClassIn(source)) return { javaScript: source };
  return { foreign: { language, source } };
}

/** Some files leave out the language of their Groovy. */
function looksLikeGroovy(reader: Reader, source: string): boolean {
  const hasStatement = /^\s*(import [\w.]+|def \w+|println\b|execution\.setVariable\()/m.test(
    source,
  );
  return hasStatement && !reader.definitions.expressions.compile(compileFormula, source).ok;
}

export function toExpression(reader: Reader, code: Code, at: XmlElement): Expression | undefined {
  if ('formula' in code) return reader.formula(code.formula, at);
  if ('foreign' in code) {
    const names = identifiersIn(code.foreign.source ?? '');
    return reader.reportWorkers(delegated(code.foreign, names), at);
  }
  const script = toScript(code.javaScript, at.line);
  const warning = syntaxWarningFor(script.source);
  if (warning) reader.ignores(warning, at);
  reader.definitions.scripts.set(script.key, script);
  return sandboxed(script);
}
