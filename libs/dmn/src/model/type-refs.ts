import {
  ANY,
  builtInTypes,
  formatValue,
  isInteger,
  isNumber,
  namedType,
  type FeelType,
} from '@millrace/feel';
import { resolveQName, type XmlElement } from '@millrace/xml';
import type { Model } from './model';
import { trimmedAttribute } from './xml';

const NUMBER: FeelType = { kind: 'number' };
const MAX_ALIASES = 64;

function wholeNumber(name: string, bits = Infinity): FeelType {
  const limit = 2 ** (bits - 1);
  const fits = (value: number): boolean => value >= -limit && value < limit;
  return namedType(
    name,
    () => NUMBER,
    (value) =>
      isNumber(value) &&
      isInteger(value) &&
      (bits === Infinity || fits(Number(formatValue(value)))),
  );
}

/** By lower-case name: FEEL's own types, and the XML Schema types that modellers offer. */
const STANDARD_TYPES: ReadonlyMap<string, FeelType> = new Map([
  ...[...builtInTypes].map(([name, type]) => [name.toLowerCase(), type] as const),
  ...['integer', 'int', 'long'].map((name) => [name, wholeNumber(name)] as const),
  ...['double', 'float', 'decimal'].map((name) => [name, NUMBER] as const),
]);

/** Where types are enforced, `integer` is Java's. */
const INTEGER_OF_32_BITS = wholeNumber('integer', 32);

/** The type that an element's `typeRef` attribute names; `Any` if it has none. */
export function typeOf(model: Model, element: XmlElement | undefined): FeelType {
  return element ? resolveType(model, element, trimmedAttribute(element, 'typeRef')) : ANY;
}

export function resolveType(model: Model, element: XmlElement, name?: string): FeelType {
  if (!name) return ANY;
  const isJavaInteger = model.rules.wrongTypeRef === 'error' && name.toLowerCase() === 'integer';
  const type =
    model.types.get(name) ??
    (isJavaInteger ? INTEGER_OF_32_BITS : undefined) ??
    STANDARD_TYPES.get(name.toLowerCase()) ??
    resolvePrefixed(model, element, name);
  if (type) return type;
  const message = `The type "${name}" is not known, so any value passes. Correct the name, or add an item definition.`;
  model.report.warn(element, message);
  return ANY;
}

/** DMN 1.1 names types as XML does: `feel:string`, `tns:tLoan`. */
function resolvePrefixed(model: Model, element: XmlElement, text: string): FeelType | undefined {
  const name = text.slice(text.indexOf(':') + 1);
  const namespace = resolveQName(element, text)?.namespace;
  const owner = model.imports.find((each) => each.model.namespace === namespace)?.model ?? model;
  return owner.types.get(name) ?? STANDARD_TYPES.get(name.toLowerCase());
}

/** A type, then the type that it is an alias of, and so on. */
export function aliasChain(type: FeelType): FeelType[] {
  const chain = [type];
  for (let link = type; link.kind === 'named' && chain.length < MAX_ALIASES;) {
    link = link.resolve();
    chain.push(link);
  }
  return chain;
}

/** The result type of a declared function type. Undefined for any other type. */
export function resultTypeOf(declared: FeelType): FeelType | undefined {
  const type = baseType(declared);
  return type.kind === 'function' ? type.result : undefined;
}

export function baseType(type: FeelType): FeelType {
  return type.kind === 'named' ? (aliasChain(type).at(-1) ?? type) : type;
}
