import { compileProcesses, isBpmn, type Process } from '@millrace/bpmn';
import type { Result } from '@millrace/contracts';
import { parseXml } from '@millrace/xml';
import { FixedOffsetZone, type Zone } from 'luxon';
import { Findings, listOf, refusalOf } from '../findings';
import { instantOf } from '../settings/moment';
import { readSettings } from '../settings/read';
import type { ProcessSettings, Source } from '../settings/settings';
import { type Variation, vary } from '../settings/vary';
import { Calendar } from '../time/calendar';
import { Draft, labelOf, type Surroundings } from './draft';
import { checkEntries } from './entries';
import { ModelFile } from './model-file';
import type { Plan, ProcessPlan } from './plan';
import { planResources } from './resources';
import { emptied, rewrite } from './rewrite';
import { Switchboard } from './switchboard';

export interface Inputs {
  models: readonly Source[];
  /** Scylla's global and simulation configurations, and files in the YAML form. */
  settings: readonly Source[];
  /** Overrides every seed in the files. */
  seed?: string;
  /** For the processes that the files give no seed. */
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
    findings.fault(place, 'No process is configured. Give a simulation configuration with --sim.');
  }
  if (findings.faults.length > 0) return refusalOf(findings.faults);

  const fileOf = (key: string): ModelFile | undefined => files.find((file) => file.hasProcess(key));
  if (variation)
    vary(settings, variation, (key, id) => fileOf(key)?.find(id) !== undefined, findings);
  const region = settings.processes
    .map(({ start, end }) => start.region ?? end?.region)
    .find(Boolean);
  const zone = region ?? settings.zone ?? FixedOffsetZone.utcInstance;
  const calendar = new Calendar(zone);
  const resources = planResources(settings, calendar, findings);
  const switchboard = new Switchboard();

  const processes = settings.processes.flatMap((process) => {
    const file = modelOf(process, settings.processes, files, findings);
    const seed = inputs.seed ?? process.seed ?? settings.seed ?? inputs.spareSeed;
    const own = { ...process, instances: inputs.instances ?? process.instances };
    return (
      (file &&
        planProcess({ file, settings: own, seed, resources, switchboard, findings }, zone)) ??
      []
    );
  });
  const { warnings } = findings;
  return findings.conclude({
    processes,
    resources,
    order: settings.order ?? [],
    calendar,
    switchboard,
    warnings,
  });
}

function readModel({ name, text }: Source, findings: Findings): ModelFile | undefined {
  const root = findings.take({ resource: name }, parseXml(name, text));
  if (!root) return undefined;
  if (isBpmn(root)) return new ModelFile(name, text, root);
  const remedy = 'Name the models first, and the settings after --sim and --global.';
  return findings.fault(
    { resource: name, line: root.line },
    `This is not a BPMN 2.0 file. ${remedy}`,
  );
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

function planProcess(around: Surroundings, zone: Zone): ProcessPlan | undefined {
  const { file, settings, findings } = around;
  const { key, place, instances } = settings;
  const { draft, model } = compile(around);
  if (!draft) return undefined;
  checkEntries(draft);

  const entry = draft.start && draft.entryOf(draft.start.id);
  const arrival = draft.drawn(settings.arrival ?? entry?.delay, key, 'arrival');
  if (!arrival && !entry?.findings.faults.length) {
    const remedy = `Add a <startEvent id="${draft.start?.id ?? ''}"> with an <arrivalRate>.`;
    findings.fault(place, `Nothing says how often instances of "${key}" start. ${remedy}`);
  }
  if (!draft.start && settings.draws.length > 0) {
    findings.fault(
      place,
      `The data of "${key}" is drawn at its start event, and it has none. Add one.`,
    );
  }
  const startsAt = instantOf(settings.start, zone);
  const endsAt = settings.end ? instantOf(settings.end, zone) : Infinity;
  if (endsAt < startsAt)
    findings.fault(place, 'The simulation ends before it starts. Correct the dates.');
  if (!model || !arrival) return undefined;
  return {
    ...{ key, label: labelOf(draft.process), place, resource: file.name, definitions: file.root },
    ...{ model, elements: draft.plans, seed: around.seed, instances, arrival, startsAt, endsAt },
  };
}

function compile(around: Surroundings): { draft?: Draft; model?: Process } {
  const { file, settings, findings } = around;
  let draft: Draft | undefined;
  const result = compileProcesses(file.name, file.text, {
    acceptNonExecutable: true,
    rewrite(process) {
      if (process.id !== settings.key) return emptied(process);
      draft = new Draft(process, around);
      return rewrite(draft);
    },
  });
  const compiled = findings.take({ resource: file.name }, result);
  for (const warning of compiled?.warnings ?? []) findings.warnings.push(warning);
  return { draft, model: compiled?.processes.find(({ key }) => key === settings.key) };
}
