import { readBatch } from '@millrace/batch';
import { Findings } from '../../findings';
import { readMoment } from '../moment';
import type { ElementSettings, NeedSettings, Settings, Share } from '../settings';
import { readField, readTimed } from './distribution';
import { Tag } from './tag';

type Entries = Map<string, ElementSettings>;
type Content = Partial<ElementSettings>;

const ACTIVITY_PARTS = [
  'duration',
  'setUpDuration',
  'resources',
  'boundaryEvents',
  'batchActivity',
];
const ATTRIBUTES = [
  'processRef',
  'processInstances',
  'startDateTime',
  'endDateTime',
  'randomSeed',
  'resourceAssignmentOrder',
];

export function readProcess(tag: Tag, settings: Settings): void {
  const key = tag.allows(ATTRIBUTES).attribute('processRef').required();
  const instances = tag.attribute('processInstances').whole(0) ?? 0;
  const start = readMoment(tag.attribute('startDateTime'));
  const end = tag.attribute('endDateTime').given && readMoment(tag.attribute('endDateTime'));
  const seed = tag.attribute('randomSeed').given?.seed();
  const elements: Entries = new Map();
  readEntries(tag, [], elements);
  if (!key || !start) return;
  const { place } = tag;
  settings.processes.push({
    place,
    key,
    instances,
    start,
    end,
    seed,
    draws: [],
    elements,
    form: 'scylla',
  });
}

function readEntries(parent: Tag, own: readonly string[], entries: Entries): void {
  for (const child of parent.children.filter(({ name }) => !own.includes(name))) {
    const read = readerOf(child.name);
    if (!read) child.skip(parent);
    const id = read && child.attribute('id').required();
    if (!read || !id) continue;
    const findings = new Findings();
    const tag = new Tag(child.place.resource, child.xml, findings, id);
    entries.set(id, { place: tag.place, id, findings, ...read(tag) });
    if (child.name === 'subProcess') readEntries(child, ACTIVITY_PARTS, entries);
  }
}

function readerOf(name: string): ((tag: Tag) => Content) | undefined {
  if (name === 'task' || name.endsWith('Task') || name === 'callActivity') {
    return (tag) => readActivity(tag.allows([], ACTIVITY_PARTS));
  }
  switch (name) {
    case 'subProcess':
      return (tag) => readActivity(tag.allows([]));
    case 'startEvent':
    case 'catchEvent':
      return (tag) => ({ wait: readTimed(tag.allows([], ['arrivalRate']).one('arrivalRate')) });
    case 'exclusiveGateway':
    case 'inclusiveGateway':
      return readGateway;
    case 'dataObject':
      return readData;
    case 'dataInput':
      return (tag) => ({
        input: { name: tag.attribute('name').given?.required() },
        ...readData(tag),
      });
    default:
      return undefined;
  }
}

function readActivity(tag: Tag): Content {
  return {
    duration: readTimed(tag.one('duration')),
    setUp: readTimed(tag.one('setUpDuration')),
    needs: tag.listed('resources', 'resource').map(readNeed),
    events: tag.listed('boundaryEvents', 'boundaryEvent').map((event) => ({
      ...readShare(event.allows([], ['eventProbability', 'arrivalRate']), 'eventProbability'),
      gap: readTimed(event.one('arrivalRate')),
    })),
    fallbackBatch: readBatch(tag.place.resource, tag.xml),
  };
}

function readNeed(tag: Tag): NeedSettings {
  const assignment = tag.allows(['amount'], ['assignmentDefinition']).one('assignmentDefinition');
  return {
    place: tag.place,
    type: tag.attribute('id').required() ?? '',
    amount: tag.attribute('amount').whole(0) ?? 1,
    priority: assignment?.allows([], ['priority']).text('priority').given?.whole(),
  };
}

function readGateway(tag: Tag): Content {
  const flows = tag.allows([], ['outgoingSequenceFlow']).all('outgoingSequenceFlow');
  const name = 'branchingProbability';
  return { flows: flows.map((flow) => readShare(flow.allows([], [name]), name)) };
}

function readData(tag: Tag): Content {
  const fields = tag.allows([], ['field']).all('field');
  return { fields: fields.flatMap((field) => readField(field) ?? []) };
}

function readShare(tag: Tag, name: string): Share {
  const id = tag.attribute('id').required() ?? '';
  return { place: tag.place, id, probability: tag.text(name).probability() ?? 0 };
}
