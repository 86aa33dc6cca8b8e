import type { XmlElement } from '@millrace/xml';
import { dmnChild, trimmedAttribute } from './xml';

/** Camunda 8 writes the tag as an extension element, and Camunda 7 and its forks as an attribute. */
export function versionTagOf(decision: XmlElement): string | null {
  const isTag = ({ name }: { name: string }): boolean => name === 'versionTag';
  const extension = dmnChild(decision, 'extensionElements')?.children.find(isTag);
  const tag = trimmedAttribute(extension, 'value') ?? decision.attributes.find(isTag)?.value.trim();
  return tag || null;
}
