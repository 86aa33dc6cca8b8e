export { parseBoolean } from './boolean';
export { decodeEach, decodeText, normaliseText } from './decode';
export {
  attribute,
  child,
  children,
  descendants,
  resolveQName,
  type QName,
  type XmlAttribute,
  type XmlElement,
} from './element';
export { escapeXml } from './escape';
export { MAX_DEPTH, parseXml, parseXmlInSteps } from './parse';
