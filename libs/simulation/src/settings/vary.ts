import { Findings, listOf } from '../findings';
import { BATCH_SETTINGS, readBatchSetting } from './batch-change';
import { MAX_QUANTITY } from './constants';
import { readTimed } from './phrases';
import type { ElementSettings, Settings } from './settings';
import { Value } from './value';

/** One value of a sweep, such as 3 for `Clerk.quantity`. */
export interface Variation {
  setting: string;
  value: string;
}

const SETTINGS = ['quantity', 'arrival', 'duration', 'setUp', 'wait', ...BATCH_SETTINGS];

/** Changes `settings` in place. `holds` tells whether a process has an element. */
export function vary(
  settings: Settings,
  { setting, value: text }: Variation,
  holds: (processKey: string, elementId: string) => boolean,
  findings: Findings,
): void {
  const place = { resource: `--vary ${setting}=${text}` };
  const [, id = '', name = ''] = /^(.+)\.(\w+)$/s.exec(setting) ?? [];
  const value = new Value(name, text, place, findings);
  if (!SETTINGS.includes(name)) {
    return findings.fault(
      place,
      `Write ID.SETTING, where SETTING is one of ${SETTINGS.join(', ')}.`,
    );
  }

  if (name === 'quantity') {
    const resource = settings.resources.find((each) => each.id === id);
    const ids = listOf(settings.resources.map((each) => each.id));
    if (!resource) return findings.fault(place, `There is no resource "${id}". Use one of ${ids}.`);
    resource.quantity = value.whole(0, MAX_QUANTITY) ?? 0;
    resource.members = resource.members.slice(0, resource.quantity);
  } else if (name === 'arrival') {
    const process = settings.processes.find((each) => each.key === id);
    const keys = listOf(settings.processes.map((each) => each.key));
    if (!process) return findings.fault(place, `There is no process "${id}". Use one of ${keys}.`);
    process.arrival = readTimed(value);
  } else {
    const owners = settings.processes.filter(({ key }) => holds(key, id));
    if (owners.length === 0) {
      findings.fault(place, `No model has an element "${id}". Use an element's id.`);
    }
    for (const { elements } of owners) {
      const entry = elements.get(id) ?? { place, id, findings: new Findings() };
      elements.set(id, { ...entry, ...changeOf(entry, value) });
    }
  }
}

function changeOf(entry: ElementSettings, value: Value): Partial<ElementSettings> {
  const name = BATCH_SETTINGS.find((each) => each === value.name);
  if (!name) return { [value.name]: readTimed(value) };
  const { timeout, duedate, ...others } = entry.batch ?? {};
  // A timeout replaces a due date, and a due date replaces a timeout.
  const kept = name === 'timeout' || name === 'duedate' ? others : entry.batch;
  return { batch: { ...kept, ...readBatchSetting(name, value) } };
}
