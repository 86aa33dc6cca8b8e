/** Warns at each table that would behave differently in the engine that its file was made for. */
import type { XmlElement } from '@millrace/xml';
import type { Model } from './model';
import { dmnChild, dmnChildren, textOf, trimmedAttribute } from './xml';

export function reportDifferences({ root, report }: Model): void {
  const { dialect, origin } = report.chosen;
  if (origin === dialect || origin === 'millrace') return;
  for (const decision of dmnChildren(root, 'decision')) {
    const table = dmnChild(decision, 'decisionTable');
    const rules = table ? dmnChildren(table, 'rule') : [];
    const outputs = rules.flatMap((rule) => dmnChildren(rule, 'outputEntry'));
    if (outputs.some((each) => textOf(each) === '')) report.differs(decision, 'emptyOutputCell');
    if (table && mayGetWrongType(table, outputs)) report.differs(decision, 'wrongTypeRef');
    if (callsFunctions(decision)) report.differs(decision, 'feel');
  }
}

/** Both dialects convert a value to text or to a number, but only one checks the rest. */
function mayGetWrongType(table: XmlElement, outputs: XmlElement[]): boolean {
  const isTyped = (column: XmlElement | undefined): boolean =>
    ['integer', 'long', 'boolean'].includes(trimmedAttribute(column, 'typeRef') ?? '');
  const inputs = dmnChildren(table, 'input').map((each) => dmnChild(each, 'inputExpression'));
  return inputs.some(isTyped) || (outputs.length > 0 && dmnChildren(table, 'output').some(isTyped));
}

function callsFunctions(xml: XmlElement): boolean {
  if (xml.name === 'text') return /(?<!\bnot)(?<=[a-z])\(/.test(xml.text);
  return xml.children.some(callsFunctions);
}
