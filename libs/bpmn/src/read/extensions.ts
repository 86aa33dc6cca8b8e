/** Reports the vendor extensions that no reader has handled. */
import { attribute, children, type XmlAttribute, type XmlElement } from '@millrace/xml';
import * as catalog from './extension-catalog';
import { BPMN, prefixOf, vendorOf } from './namespaces';
import type { Reader } from './reader';

type Extension = XmlElement | XmlAttribute;

const UNKNOWN = 'Check what it does in your engine or application, and model that in another way.';

const MAIN_PART = /(EventDefinition|LoopCharacteristics)$/;
/** These have no reader of their own. A flow node or a flow in a scope has one. */
const OTHER_PART =
  /^(data\w+|property|\w*Expression|\w*[cC]ondition|\w+Performer|potentialOwner|time\w+|script|loop\w+)$/;

export function reportUnhandledExtensions(reader: Reader): void {
  const main = [reader.xml, ...partsOf(reader.xml, MAIN_PART), ...reader.referred];
  for (const xml of main) {
    for (const each of unhandledIn(reader, xml)) {
      if (!refuse(reader, each, xml)) warn(reader, each, xml);
    }
  }
  // Earlier releases did not look at these parts, so nothing in them may refuse a model.
  for (const xml of main.flatMap((each) => partsOf(each, OTHER_PART))) {
    for (const each of unhandledIn(reader, xml)) warn(reader, each, xml);
  }
  for (const each of reader.handled) if ('children' in each) reportUnknownSettings(reader, each);
  reportInboundConnector(reader);
}

function partsOf(xml: XmlElement, name: RegExp): XmlElement[] {
  return xml.children.filter((each) => each.namespace === BPMN && name.test(each.name));
}

function unhandledIn(reader: Reader, xml: XmlElement): Extension[] {
  const attributes = xml.attributes.filter(({ name, value }) => {
    const text = value.trim();
    return text !== '' && text.toLowerCase() !== catalog.NEUTRAL_VALUES.get(name);
  });
  const elements = reader.child('extensionElements', xml)?.children ?? [];
  return [...attributes, ...elements].filter(
    (each) =>
      prefixOf(each.namespace) !== undefined &&
      !reader.handled.has(each) &&
      !catalog.WITHOUT_EFFECT.has(each.name),
  );
}

function refuse(reader: Reader, extension: Extension, holder: XmlElement): boolean {
  const vendor = vendorOf(extension.namespace);
  const misspelt = `${nameOf(extension)} is not supported on this element. Check its spelling, or remove it.`;
  const message =
    vendor === 'millrace' ? misspelt : vendor && catalog.CANNOT_RUN.get(extension.name);
  if (message) reader.fault(message, placeOf(extension, holder));
  return message !== undefined;
}

function warn(reader: Reader, extension: Extension, holder: XmlElement): void {
  const name = nameOf(extension);
  const at = placeOf(extension, holder);
  if (catalog.ONLY_ON.get(extension.name)?.includes(holder.name) === false) {
    return reader.warn(
      `${name} has no effect on a <${holder.name}>, in any engine. Move it to the element that it is meant for.`,
      at,
    );
  }
  if ('children' in extension && catalog.ATTRIBUTES_ONLY.has(extension.name)) {
    return reader.warn(
      `${name} is written as an element, which no engine reads. Make it an attribute.`,
      at,
    );
  }
  const remedy = catalog.REMEDIES.get(extension.name) ?? UNKNOWN;
  const message = `${name} has no effect in Millrace. ${remedy}`;
  if (catalog.NOT_ENFORCED.has(extension.name)) reader.warn(message, at);
  else reader.ignores(message, at);
}

function reportUnknownSettings(reader: Reader, xml: XmlElement): void {
  const known = vendorOf(xml.namespace) === 'zeebe' && catalog.ZEEBE_ATTRIBUTES.get(xml.name);
  if (!known) return;
  for (const { name, namespace, value } of xml.attributes) {
    if (namespace !== '' || known.includes(name) || value.trim() === '') continue;
    reader.ignores(`${name} on ${nameOf(xml)} has no effect in Millrace. ${UNKNOWN}`, xml);
  }
}

/** Camunda 8's connector runtime finds its inbound connectors by a property. */
function reportInboundConnector(reader: Reader): void {
  const properties = reader
    .extensions('zeebe', 'properties')
    .flatMap((each) => children(each, 'property'));
  const property = properties.find((each) => attribute(each, 'name') === 'inbound.type');
  if (!property) return;
  reader.ignores(
    `The inbound connector "${attribute(property, 'value')}" is not run, so nothing triggers this element. ` +
      'Let a service of your own start the process, or send the message, through the API.',
    property,
  );
}

function nameOf({ namespace, name }: Extension): string {
  return `${prefixOf(namespace)}:${name}`;
}

function placeOf(extension: Extension, holder: XmlElement): XmlElement {
  return 'children' in extension ? extension : holder;
}
