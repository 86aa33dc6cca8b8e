import type { Result } from '@millrace/contracts';
import { FixedOffsetZone, type Zone } from 'luxon';
import { Findings, listOf, refusalOf } from '../findings';
import { readSettings } from '../settings/read';
import type { ProcessSettings, Settings, Source } from '../settings/settings';
import { type Variation, vary } from '../settings/vary';
import { Calendar } from '../time/calendar';
import { type ModelFile, readModel } from './model-file';
import type { Plan } from './plan';
import { planProcess } from './process';
import { planResources } from './resources';
import { ExpressionHooks } from './expression-hooks';

export interface Inputs {
  models: readonly Source[];
  /** Scylla's global and simulation configurations, and files in the YAML form. */
  settings: readonly Source[];
  /** Overrides every seed in the files. */
  seed?: string;
  /** The seed for processes that have none in the files. */
  spareSeed: string;
  /** Overrides the number of instances of every process. */
  instances?: number;
}

export function prepare(inputs: Inputs, variation?: Variation): Result<Plan> {
  const findings = new Findings();
  const files = inputs.models.flatMap((source) => readModel(source, findings) ?? []);
  const settings = readSettings(inputs.settings, findings);
  if (findings.faults.length === 0 && settings.processes.length === 0) {
    const place = { resource: inputs.settings.at(-1)?.name ?? '--sim' };
    findings.fault(
      place,
      'No process has settings. Name one under "processes:", or give --sim a simulationConfiguration.',
    );
  }
  if (findings.faults.length > 0) return refusalOf(findings.faults);

  const holds = (key: string, id: string): boolean =>
    files.some((file) => file.isInProcess(id, key));
  if (variation) vary(settings, variation, holds, findings);
  const zone = zoneOf(settings);
  const calendar = new Calendar(zone);
  const resources = planResources(settings, calendar, findings);
  const hooks = new ExpressionHooks();
  const order = settings.order ?? [];
  const shared = { zone, resources, order, hooks, findings };

  const processes = settings.processes.flatMap((process) => {
    const file = modelOf(process, settings.processes, files, findings);
    if (!file) return [];
    const seed = inputs.seed ?? process.seed ?? settings.seed ?? inputs.spareSeed;
    const instances = inputs.instances ?? process.instances;
    return planProcess({ ...shared, file, seed, settings: { ...process, instances } }) ?? [];
  });
  for (const file of files) {
    if (settings.processes.some(({ key }) => file.hasProcess(key))) continue;
    const problem = 'None of its processes has settings, so none runs.';
    findings.warn({ resource: file.name }, `${problem} Give them with --sim.`);
  }
  const { warnings } = findings;
  return findings.conclude({ processes, resources, order, calendar, hooks, warnings });
}

/** A region written after a date overrides the global zone, as in Scylla. */
function zoneOf({ processes, zone }: Settings): Zone {
  const region = processes.map(({ start, end }) => start.region ?? end?.region).find(Boolean);
  return region ?? zone ?? FixedOffsetZone.utcInstance;
}

function modelOf(
  process: ProcessSettings,
  all: readonly ProcessSettings[],
  files: readonly ModelFile[],
  findings: Findings,
): ModelFile | undefined {
  const { key, place } = process;
  if (all.find((each) => each.key === key) !== process) {
    return findings.fault(
      place,
      `The process "${key}" is configured twice. Keep one configuration.`,
    );
  }
  const [file, second] = files.filter((each) => each.hasProcess(key));
  if (file && second) {
    return findings.fault(
      place,
      `Both ${file.name} and ${second.name} have a process "${key}". Rename one.`,
    );
  }
  const keys = listOf(files.flatMap((each) => each.processKeys));
  return file ?? findings.fault(place, `No model has a process "${key}". Use one of ${keys}.`);
}
