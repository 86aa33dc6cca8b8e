/** Reads Camunda's connectors. The two for HTTP run on the built-in worker, and others are jobs. */
import { CAMUNDA_SECRET, connectorHeaders, HTTP_TOPIC } from '@millrace/contracts';
import { attribute, child, children, type XmlElement } from '@millrace/xml';
import { constant, type Expression } from '../expressions/expression';
import { vendorOf } from './namespaces';
import type { Reader } from './reader';

const CAMUNDA_7_HTTP = 'http-connector';
const CAMUNDA_8_HTTP = 'io.camunda:http-json:1';
/** Camunda 7 ignores a connector on any other element. */
const HOLDERS = ['serviceTask', 'sendTask', 'businessRuleTask', 'messageEventDefinition'];

const ALLOW_HOST =
  'The built-in HTTP worker makes this call. Add its host to MILLRACE_HTTP_ALLOW on the server.';

export interface ConnectorJob {
  topic: Expression;
  headers: [string, Expression][];
}

export function readCamunda7Connector(
  reader: Reader,
  holder: XmlElement,
): ConnectorJob | undefined {
  const connector =
    HOLDERS.includes(holder.name) && reader.extension('camunda', 'connector', holder);
  if (!connector) return undefined;
  const id = idOf(connector);
  if (id === CAMUNDA_7_HTTP) {
    reader.warn(ALLOW_HOST, connector);
    return {
      topic: constant(HTTP_TOPIC),
      headers: [[connectorHeaders.form, constant('camunda7')]],
    };
  }
  if (id) reportOther(reader, id, connector);
  else reader.fault('The connector has no connectorId. Give it one.', connector);
  return { topic: constant(id ?? reader.id), headers: [] };
}

/** Undefined if the topic stays as it is. */
export function readCamunda8Connector(reader: Reader, topic: string): ConnectorJob | undefined {
  if (topic !== CAMUNDA_8_HTTP || reader.rules.restConnector !== 'builtIn') {
    if (topic === CAMUNDA_8_HTTP) reader.differs('restConnector');
    if (topic.startsWith('io.camunda:')) reportOther(reader, topic, reader.xml);
    return undefined;
  }
  const inputs = reader.extensions('zeebe', 'ioMapping').flatMap((all) => children(all, 'input'));
  const names = inputs.flatMap((input) => attribute(input, 'target')?.trim().split('.')[0] ?? []);
  const secrets = inputs
    .flatMap((input) => [...(attribute(input, 'source') ?? '').matchAll(CAMUNDA_SECRET)])
    .map(([, braced, bare]) => braced ?? bare ?? '');
  const settings = [...new Set(secrets)].map(
    (name) => ` Set MILLRACE_SECRET_${name} and its hosts.`,
  );
  reader.warn(ALLOW_HOST + settings.join(''));
  return {
    topic: constant(HTTP_TOPIC),
    headers: [
      [connectorHeaders.form, constant('camunda8')],
      [connectorHeaders.inputs, constant([...new Set(names)])],
      [connectorHeaders.secrets, constant([...new Set(secrets)])],
    ],
  };
}

/** The parameters of the Camunda 7 connector that the element's job was read from, if any. */
export function connectorParametersOf(
  reader: Reader,
): { lists: XmlElement[]; isHttp: boolean } | undefined {
  const connector = [reader.xml, ...reader.children('messageEventDefinition')]
    .flatMap((holder) => reader.children('extensionElements', holder))
    .flatMap((all) => children(all, 'connector'))
    .find((each) => vendorOf(each.namespace) === 'camunda' && reader.handled.has(each));
  if (!connector) return undefined;
  return { lists: children(connector, 'inputOutput'), isHttp: idOf(connector) === CAMUNDA_7_HTTP };
}

function idOf(connector: XmlElement): string | undefined {
  return child(connector, 'connectorId')?.text.trim() || undefined;
}

function reportOther(reader: Reader, topic: string, at: XmlElement): void {
  const message = `The connector "${topic}" is not built in, and becomes a job. Run a worker on that topic.`;
  reader.needsWorker(topic, message, at);
}
