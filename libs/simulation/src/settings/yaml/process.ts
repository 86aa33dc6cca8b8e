import { Findings } from '../../findings';
import { BATCH_SETTINGS, type BatchChange, readBatchSetting } from '../batch-change';
import { type Distribution, isNumeric } from '../distribution';
import { type Moment, readMoment } from '../moment';
import { readDistribution, readTimed } from '../phrases';
import type { ElementSettings, Field, NeedSettings, ProcessSettings, Share } from '../settings';
import type { Item } from './item';

/** A Monday. */
const DEFAULT_START: Moment = { local: '2030-01-07T09:00' };
const DEFAULT_INSTANCES = 1000;
const ELEMENT_KEYS = [
  'duration',
  'setUp',
  'resources',
  'priority',
  'batch',
  'events',
  'flows',
  'wait',
  'data',
] as const;

export function readProcess(item: Item): ProcessSettings {
  const process = item.fields('instances', 'start', 'end', 'arrival', 'data', 'elements');
  return {
    place: item.place,
    key: item.name,
    instances: process.instances.given?.value.whole(0) ?? DEFAULT_INSTANCES,
    start: (process.start.given && readMoment(process.start.value)) ?? DEFAULT_START,
    end: process.end.given && readMoment(process.end.value),
    arrival: readTimed(process.arrival.value),
    draws: process.data.entries.flatMap(readField),
    elements: new Map(process.elements.entries.map((each) => [each.name, readElement(each)])),
    form: 'yaml',
  };
}

function readElement(item: Item): ElementSettings {
  const { duration, setUp, wait, resources, priority, events, flows, data, batch } = item.fields(
    ...ELEMENT_KEYS,
  );
  return {
    place: { ...item.place, elementId: item.name },
    id: item.name,
    findings: new Findings(),
    duration: duration.given && readTimed(duration.value),
    setUp: setUp.given && readTimed(setUp.value),
    wait: wait.given && readTimed(wait.value),
    needs: readNeeds(resources),
    priority: priority.given?.value.whole(),
    events: events.entries.map((each) => {
      const event = each.fields('probability', 'after');
      return { ...readShare(each, event.probability), gap: readTimed(event.after.value) };
    }),
    flows: flows.entries.map((each) => readShare(each, each)),
    draws: data.entries.flatMap(readField),
    batch: batch.given && readBatchChange(batch),
  };
}

/** `Clerk`, `[Clerk, Scanner]` or `{ Clerk: 2 }`. */
function readNeeds(item: Item): NeedSettings[] {
  if (!item.isMap) {
    return item.items.map(({ place, value }) => ({ place, type: value.text, amount: 1 }));
  }
  return item.entries.map(({ place, name, value }) => ({
    place,
    type: name,
    amount: value.whole(0) ?? 1,
  }));
}

function readShare({ place, name }: Item, probability: Item): Share {
  return { place, id: name, probability: probability.value.probability() ?? 0 };
}

function readField({ name, value }: Item): Field[] {
  const [, rounded] = /^round\s*\((.*)\)$/s.exec(value.text) ?? [];
  const distribution = readDistribution(rounded === undefined ? value : value.part(rounded));
  if (!distribution) return [];
  const type = typeOf(distribution);
  return [{ name, type: type === 'double' && rounded !== undefined ? 'long' : type, distribution }];
}

function typeOf(distribution: Distribution): Field['type'] {
  if (distribution.type !== 'choice' || isNumeric(distribution)) return 'double';
  const isBoolean = distribution.choices.every(({ value }) => /^(true|false)$/.test(value));
  return isBoolean ? 'boolean' : 'string';
}

function readBatchChange(item: Item): BatchChange | null | undefined {
  if (item.value.text === 'none') return null;
  if (!item.isMap) {
    return item.value.reject('Write none, or settings such as { maxBatchSize: 10 }.');
  }
  const fields = item.fields(...BATCH_SETTINGS);
  const change: BatchChange = {};
  for (const name of BATCH_SETTINGS.filter((each) => fields[each].given)) {
    Object.assign(change, readBatchSetting(name, fields[name].value));
  }
  return change;
}
