/** Reads the execution listeners and task listeners of both Camunda versions. */
import { child, children, type XmlElement } from '@millrace/xml';
import { constant, type Expression } from '../expressions/expression';
import type { JobDefinition } from '../model/description';
import type { ListenerPoint, ModelListener, ModelListeners } from '../model/listener';
import { DEFAULT_RETRIES, readFields, readHeaders, readRetryCount, topicOfDelegate } from './job';
import { executionPointsOf, type Host, TASK_POINTS } from './listener-points';
import { prefixOf } from './namespaces';
import type { Reader } from './reader';
import { readTimer } from './timer';

interface Found {
  vendor: 'camunda' | 'zeebe';
  kind: ModelListener['kind'];
  xml: XmlElement;
}

type Lists = { [Point in ListenerPoint]?: ModelListener[] };

/** Undefined if the element has no listener that runs. */
export function readListeners(reader: Reader, host: Host): ModelListeners | undefined {
  const lists: Lists = {};
  for (const found of findListeners(reader, host)) {
    const events = eventsOf(found, host).filter((event) => isRun(reader, found, event, host));
    const body = events.length > 0 ? readBody(reader, found) : undefined;
    for (const event of body ? events : []) {
      const listener = { kind: found.kind, event, ...traitsOf(found, event), ...body };
      for (const point of pointsOf(found, event, host) ?? []) (lists[point] ??= []).push(listener);
    }
  }
  return Object.keys(lists).length > 0 ? inRunningOrder(lists) : undefined;
}

function findListeners(reader: Reader, host: Host): Found[] {
  const kinds =
    host.kind === 'userTask' ? (['execution', 'task'] as const) : (['execution'] as const);
  return kinds.flatMap((kind) => [
    ...reader
      .extensions('camunda', `${kind}Listener`)
      .map((xml): Found => ({ vendor: 'camunda', kind, xml })),
    ...reader
      .extensions('zeebe', `${kind}Listeners`)
      .flatMap((list) => children(list, `${kind}Listener`))
      .map((xml): Found => ({ vendor: 'zeebe', kind, xml })),
  ]);
}

function eventsOf({ vendor, kind, xml }: Found, host: Host): string[] {
  if (host.kind === 'flow') return ['take'];
  const name = vendor === 'zeebe' ? 'eventType' : 'event';
  const event = xml.attributes.find((each) => each.name === name)?.value.trim() ?? '';
  // Activiti and Flowable can listen to all events of a task.
  return kind === 'task' && event === 'all'
    ? ['create', 'assignment', 'complete', 'delete']
    : [event];
}

function pointsOf(
  { vendor, kind }: Found,
  event: string,
  host: Host,
): readonly ListenerPoint[] | undefined {
  return kind === 'task' ? TASK_POINTS[vendor].get(event) : executionPointsOf(vendor, event, host);
}

function isRun(reader: Reader, found: Found, event: string, host: Host): boolean {
  const { vendor, xml } = found;
  const name = `${prefixOf(xml.namespace)}:${xml.name}`;
  if (reader.rules.listeners === 'scriptsOnly' && !(vendor === 'camunda' && child(xml, 'script'))) {
    const dialect = vendor === 'zeebe' ? 'camunda8' : 'camunda7';
    reader.ignores(`${name} is not run. Deploy with --dialect ${dialect} to run it.`, xml);
    return false;
  }
  if (pointsOf(found, event, host)) return true;
  reader.ignores(
    `${name} is not run, because this element has no event "${event}". Correct the event.`,
    xml,
  );
  return false;
}

function traitsOf(
  { vendor, kind }: Found,
  event: string,
): Pick<ModelListener, 'writes' | 'mayThrowError' | 'keepsAssignee'> {
  if (vendor === 'camunda') return { writes: 'nearest', mayThrowError: true };
  if (kind === 'task') return { writes: 'nowhere', mayThrowError: false, keepsAssignee: true };
  return { writes: event === 'end' ? 'outside' : 'element', mayThrowError: false };
}

function readBody(
  reader: Reader,
  { vendor, xml }: Found,
): Pick<ModelListener, 'job' | 'code' | 'timer'> | undefined {
  if (vendor === 'zeebe') return { job: readZeebeJob(reader, xml) };
  const job = readDelegate(reader, xml);
  const code = job ? undefined : readCode(reader, xml);
  if (!job && !code) {
    reader.warn(
      'The listener has nothing to run. Give it a class, an expression or a script.',
      xml,
    );
    return undefined;
  }
  if (reader.attribute('event', xml) !== 'timeout') return { job, code };
  return { job, code, timer: readTimer(reader, child(xml, 'timerEventDefinition') ?? xml) };
}

function readZeebeJob(reader: Reader, xml: XmlElement): JobDefinition {
  const headers = readHeaders(reader);
  for (const header of children(xml, 'taskHeaders').flatMap((list) => list.children)) {
    const key = reader.attribute('key', header);
    if (key) headers.set(key, constant(reader.attribute('value', header) ?? ''));
  }
  const topic = reader.text(reader.attribute('type', xml), xml) ?? constant('');
  return {
    topic: reader.checkName('type of the listener', topic, xml),
    retries: readRetryCount(reader, xml),
    headers,
  };
}

function readDelegate(reader: Reader, xml: XmlElement): JobDefinition | undefined {
  const className = reader.attribute('class', xml);
  const bean = reader.attribute('delegateExpression', xml);
  if (className === undefined && bean === undefined) return undefined;
  const topic = topicOfDelegate(className, bean) ?? `${reader.id}:listener`;
  reader.needsWorker(
    topic,
    `The Java listener "${className ?? bean}" cannot run here, and becomes a job that the element ` +
      `waits for. Run a worker on the topic "${topic}".`,
    xml,
  );
  return {
    topic: reader.checkName('topic', constant(topic), xml),
    retries: constant(DEFAULT_RETRIES),
    headers: readFields(reader, children(xml, 'field')),
  };
}

function readCode(reader: Reader, xml: XmlElement): Expression | undefined {
  const source = reader.attribute('expression', xml);
  if (source !== undefined) return reader.action(source, xml);
  return reader.formulaIn(child(xml, 'script'), 'scriptFormat');
}

function inRunningOrder(lists: Lists): ModelListeners {
  const isEnd = ({ event }: ModelListener): number => Number(event === 'end');
  const ordered: Lists = {
    ...lists,
    start: lists.start?.toSorted((a, b) => isEnd(a) - isEnd(b)),
    beforeOutputs: lists.beforeOutputs?.toSorted((a, b) => isEnd(a) - isEnd(b)),
    // To Camunda 7, a new assignee is an update too.
    reassign: [
      ...(lists.update ?? []).filter(({ event }) => event === 'update'),
      ...(lists.reassign ?? []),
    ],
    delete: lists.delete && [...lists.delete, ...(lists.interruption ?? [])],
  };
  return Object.fromEntries(Object.entries(ordered).filter(([, list]) => list?.length));
}
