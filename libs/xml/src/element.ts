export interface QName {
  /** The local name, without a prefix. */
  readonly name: string;
  /** The namespace's URI, or '' for none. */
  readonly namespace: string;
}

export interface XmlAttribute extends QName {
  readonly value: string;
}

export interface XmlElement extends QName {
  /** Where the start tag begins, from 1. */
  readonly line: number;
  /** Without the declarations of namespaces. */
  readonly attributes: readonly XmlAttribute[];
  readonly children: readonly XmlElement[];
  /** The element's own text and CDATA, joined and not trimmed. */
  readonly text: string;
  readonly prefixes: PrefixScope;
}

/** The prefixes that one element declares ('' is the default), and those declared around it. */
export interface PrefixScope {
  readonly declared: ReadonlyMap<string, string>;
  readonly outer?: PrefixScope;
}

/** An attribute's value. Without `namespace`, that of the attribute with no prefix. */
export function attribute(element: XmlElement, name: string, namespace = ''): string | undefined {
  return element.attributes.find((each) => each.name === name && each.namespace === namespace)
    ?.value;
}

/** The children with a local name. Without `namespace`, those of any namespace. */
export function children(element: XmlElement, name: string, namespace?: string): XmlElement[] {
  return element.children.filter((each) => isNamed(each, name, namespace));
}

/** The first of `children`. */
export function child(
  element: XmlElement,
  name: string,
  namespace?: string,
): XmlElement | undefined {
  return element.children.find((each) => isNamed(each, name, namespace));
}

/** Every element below this one, in document order. */
export function descendants(element: XmlElement): XmlElement[] {
  const found: XmlElement[] = [];
  const visit = (each: XmlElement): void => {
    found.push(each);
    each.children.forEach(visit);
  };
  element.children.forEach(visit);
  return found;
}

/**
 * Resolves a value such as `tns:order` in an element's scope. Undefined for an undeclared prefix.
 */
export function resolveQName(element: XmlElement, value: string): QName | undefined {
  const text = value.trim();
  const colon = text.indexOf(':');
  const prefix = colon < 0 ? '' : text.slice(0, colon);
  const name = text.slice(colon + 1);
  for (let scope: PrefixScope | undefined = element.prefixes; scope; scope = scope.outer) {
    const namespace = scope.declared.get(prefix);
    if (namespace !== undefined) return { name, namespace };
  }
  return prefix === '' ? { name, namespace: '' } : undefined;
}

function isNamed(element: XmlElement, name: string, namespace: string | undefined): boolean {
  return element.name === name && (namespace === undefined || element.namespace === namespace);
}
