import { constant } from '../expressions/expression';
import type { RecordStart, Specific } from '../model/description';
import type { Trigger } from '../model/trigger';
import { localId } from './definitions';
import { readJob } from './job';
import { readOnePerKey } from './one-per-key';
import type { Reader } from './reader';
import { definitionsOf, readEmail, readTrigger } from './triggers';

export function readStartEvent(reader: Reader): Specific {
  const catching = readCatching(reader);
  return {
    kind: 'startEvent',
    ...catching,
    interrupts: reader.flag('isInterrupting', true),
    records: readRecords(reader, catching.triggers),
    isOnePerKey: readOnePerKey(reader),
    initiator: reader.vendorAttribute('camunda', 'initiator'),
  };
}

export function readCatchEvent(reader: Reader): Specific {
  return { kind: 'intermediateCatchEvent', ...readCatching(reader) };
}

export function readBoundaryEvent(reader: Reader): Specific {
  return {
    kind: 'boundaryEvent',
    ...readCatching(reader),
    interrupts: reader.flag('cancelActivity', true),
    hostId: localId(reader.attribute('attachedToRef') ?? ''),
  };
}

export function readThrowEvent(
  reader: Reader,
  kind: 'intermediateThrowEvent' | 'endEvent',
): Specific {
  const definitions = definitionsOf(reader);
  const message = definitions.find((each) => each.name === 'messageEventDefinition');
  const job = message && (readJob(reader) ?? readJob(reader, message));
  const isBlank = message && !job && reader.attribute('messageRef', message) === undefined;
  if (isBlank) reader.warn('The event sends nothing. Choose a message, or give it a topic.');
  const triggers = definitions
    .filter((each) => each !== message || !(job || isBlank))
    .flatMap((each) => readTrigger(reader, each) ?? []);
  return { kind, triggers, job };
}

function readCatching(reader: Reader): { triggers: Trigger[]; needsAll: boolean } {
  const triggers = definitionsOf(reader).flatMap((each) => {
    const email = each.name === 'messageEventDefinition' ? readEmail(reader, each) : undefined;
    return email ?? readTrigger(reader, each) ?? [];
  });
  return { triggers, needsAll: reader.flag('parallelMultiple', false) && triggers.length > 1 };
}

function readRecords(reader: Reader, triggers: Trigger[]): RecordStart | undefined {
  const places = [reader.xml, ...definitionsOf(reader)];
  const [type, on, topic] = ['recordType', 'on', 'recordsTopic'].map((name) =>
    places.map((each) => reader.vendorAttribute('millrace', name, each)).find(Boolean),
  );
  if (!type && !on && !topic) return undefined;

  reader.checkName('millrace:recordType', constant(type ?? ''));
  if (topic) reader.checkName('millrace:recordsTopic', constant(topic));
  if (triggers.length !== 1 || triggers[0]?.type !== (topic ? 'timer' : 'conditional')) {
    reader.fault(
      'A record can trigger only a conditional start event, or a timer start event that has ' +
        'millrace:recordsTopic. Make this event one of those.',
    );
  }
  if (on === 'created' || on === 'updated') return { type: type ?? '', on, topic };
  if (on && on !== 'saved') reader.fault(`millrace:on is "${on}". Use created, updated or saved.`);
  return { type: type ?? '', on: 'saved', topic };
}
