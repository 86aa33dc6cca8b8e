import type { XmlElement } from '@millrace/xml';

const BOX_NAMES = [
  'literalExpression',
  'decisionTable',
  'context',
  'list',
  'relation',
  'functionDefinition',
  'invocation',
  'conditional',
  'filter',
  'for',
  'some',
  'every',
] as const;

/** The name of an XML element that is a boxed expression. */
export type BoxName = (typeof BOX_NAMES)[number];

export function isBoxName(name: string): name is BoxName {
  return (BOX_NAMES as readonly string[]).includes(name);
}

/** The boxed expressions directly inside an element. */
export function boxesIn(holder: XmlElement): XmlElement[] {
  return holder.children.filter(
    ({ name, namespace }) => namespace === holder.namespace && isBoxName(name),
  );
}
