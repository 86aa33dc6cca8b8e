import { children, type XmlElement } from '@millrace/xml';
import { constant, type Expression } from '../expressions/expression';
import type { JobDefinition } from '../model/description';
import { type ConnectorJob, readCamunda7Connector, readCamunda8Connector } from './connectors';
import type { Reader } from './reader';
import { readRetryCycle } from './retry-cycle';
import { readCallHeaders, readResultVariable } from './task-expression';

export const DEFAULT_RETRIES = 3;

/** Reads an element's job in any vendor's syntax. `holder` is the XML element that defines it. */
export function readJob(reader: Reader, holder = reader.xml): JobDefinition | undefined {
  const definition = reader.extension('zeebe', 'taskDefinition', holder);
  const type = reader.vendorAttribute('camunda', 'type', holder);
  const topic = [
    definition && reader.attribute('type', definition),
    reader.vendorAttribute('camunda', 'topic', holder),
    reader.conduit('topic', holder),
  ].find(Boolean);
  const expression = reader.text(topic, holder) ?? readDelegate(reader, holder);
  const connector = expression
    ? readCamunda8Connector(reader, topic ?? '')
    : readCamunda7Connector(reader, holder);
  if (connector) return connectorJob(reader, connector, holder);
  if (!expression && !definition && type === undefined) return undefined;
  const job = jobWithTopic(reader, expression, holder);
  if (type !== undefined && type !== 'external') {
    const { text } = job.topic;
    const message = `The task type "${type}" is not built in, and becomes a job. Run a worker on the topic "${text}".`;
    reader.needsWorker(text, message);
  }
  const call = readCallHeaders(reader, holder);
  if (call.length === 0) return job;
  // A field or property of the same name was a header first.
  const headers = new Map([...call, ...job.headers]);
  return { ...job, headers, resultVariable: readResultVariable(reader, holder) };
}

function connectorJob(reader: Reader, connector: ConnectorJob, holder: XmlElement): JobDefinition {
  const job = jobWithTopic(reader, connector.topic, holder);
  return { ...job, headers: new Map([...job.headers, ...connector.headers]) };
}

/** Without a topic, the element's id is used as the topic. */
export function jobWithTopic(
  reader: Reader,
  topic?: Expression,
  holder = reader.xml,
): JobDefinition {
  const headers = readHeaders(reader, holder);
  const priority = readPriority(reader, holder);
  if (priority) headers.set('priority', priority);
  // As in Camunda 7, the worker of an external task decides on its retries.
  const isExternal = reader.vendorAttribute('camunda', 'topic', holder) !== undefined;
  const retryCycle = readRetryCycle(reader);
  return {
    topic: topic ? reader.checkName('topic', topic) : constant(reader.id),
    retries: readRetries(reader, holder),
    retryCycle: isExternal ? undefined : retryCycle,
    headers,
  };
}

function readDelegate(reader: Reader, holder: XmlElement): Expression | undefined {
  const [className, bean, call] = ['class', 'delegateExpression', 'expression'].map((name) =>
    reader.vendorAttribute('camunda', name, holder),
  );
  const delegate = className ?? bean ?? call;
  if (delegate === undefined) return undefined;
  const topic = topicOfDelegate(className, bean) ?? reader.id;
  reader.needsWorker(
    topic,
    `The Java delegate "${delegate}" cannot run here, and becomes a job. ` +
      `Run a worker on the topic "${topic}".`,
    holder,
  );
  return constant(topic);
}

/** The name of the class or bean. Undefined for an expression that computes the bean. */
export function topicOfDelegate(className?: string, bean = ''): string | undefined {
  return className ?? /^[$#]\{\s*([\w.]+)\s*\}$/.exec(bean)?.[1];
}

function readRetries(reader: Reader, holder: XmlElement): Expression {
  return readRetryCount(reader, reader.extension('zeebe', 'taskDefinition', holder));
}

export function readRetryCount(reader: Reader, definition: XmlElement | undefined): Expression {
  const retries = reader.formula(definition && reader.attribute('retries', definition));
  const count = retries?.constant;
  if (count !== undefined && !(Number.isSafeInteger(Number(count)) && Number(count) >= 0)) {
    reader.fault(`The retries are "${retries?.text}". Use a whole number.`, definition);
  }
  return retries ?? constant(DEFAULT_RETRIES);
}

function readPriority(reader: Reader, holder: XmlElement): Expression | undefined {
  const own = reader.formula(reader.vendorAttribute('camunda', 'taskPriority', holder), holder);
  return own ?? reader.definitions.defaultPriority;
}

/** 0.1.0 did not read this attribute, so an expression here must not refuse or stop a model. */
export function readDefaultPriority(process: Reader): Expression | undefined {
  const text = process.vendorAttribute('camunda', 'taskPriority');
  if (text === undefined) return undefined;
  if (/^-?\d{1,15}$/.test(text)) return constant(Number(text));
  process.ignores(
    'The taskPriority of a process must be a number. Put the expression on its tasks.',
  );
  return undefined;
}

/** Reads task headers, extension properties and injected fields. A worker gets all as headers. */
export function readHeaders(reader: Reader, holder = reader.xml): Map<string, Expression> {
  const headers = new Map<string, Expression>();
  const lists = [
    ...reader.extensions('camunda', 'properties'),
    ...reader.extensions('zeebe', 'taskHeaders'),
  ];
  for (const entry of lists.flatMap((list) => list.children)) {
    const name = reader.attribute('key', entry) ?? reader.attribute('name', entry);
    const value = entry.attributes.find((each) => each.name === 'value')?.value;
    if (name && entry.children.length === 0) headers.set(name, constant(value ?? ''));
  }
  return new Map([
    ...headers,
    ...readFields(reader, reader.extensions('camunda', 'field', holder)),
  ]);
}

export function readFields(reader: Reader, fields: XmlElement[]): Map<string, Expression> {
  const headers = new Map<string, Expression>();
  for (const field of fields) {
    const name = reader.attribute('name', field);
    const text = reader.attribute('stringValue', field) ?? children(field, 'string')[0]?.text;
    const juel = reader.attribute('expression', field) ?? children(field, 'expression')[0]?.text;
    if (name) headers.set(name, juel ? reader.template(juel, field) : constant(text ?? ''));
  }
  return headers;
}
