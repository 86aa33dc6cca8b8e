import type { Findings } from '../../findings';
import type { Settings, Source } from '../settings';
import { parseYaml } from './parse';
import { readProcess } from './process';
import { readResource } from './resources';
import { readTimetable } from './timetables';

export function readYaml(source: Source, settings: Settings, findings: Findings): void {
  const root = parseYaml(source, findings);
  if (!root) return;
  if (!root.isMap) {
    return findings.fault(root.place, 'The file holds no settings. Begin it with "processes:".');
  }
  const file = root.fields('seed', 'timeZone', 'timetables', 'resources', 'processes');
  settings.seed = file.seed.given?.value.seed() ?? settings.seed;
  settings.zone = file.timeZone.given?.value.zone() ?? settings.zone;
  // In YAML, priorities always apply. Only Scylla's files have to enable them.
  settings.order ??= ['priority'];
  for (const item of file.timetables.entries) settings.timetables.push(readTimetable(item));
  for (const item of file.resources.entries) settings.resources.push(readResource(item));
  for (const item of file.processes.entries) settings.processes.push(readProcess(item));
}
