import { attribute, child, children, type XmlElement } from '@millrace/xml';

/** The children of that name in the element's own namespace, which leaves out vendors' additions. */
export function dmnChildren(element: XmlElement, name: string): XmlElement[] {
  return children(element, name, element.namespace);
}

export function dmnChild(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element && child(element, name, element.namespace);
}

/** An attribute without its padding. A blank one counts as missing. */
export function trimmedAttribute(
  element: XmlElement | undefined,
  name: string,
  namespace?: string,
): string | undefined {
  return (element && attribute(element, name, namespace)?.trim()) || undefined;
}

/** The FEEL text of a literal expression or of unary tests. */
export function textOf(element: XmlElement | undefined): string {
  return dmnChild(element, 'text')?.text.trim() ?? '';
}
