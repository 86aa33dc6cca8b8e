import { compileProcesses, type Process } from '@millrace/bpmn';
import { instantOf } from '../settings/moment';
import { raiseDoubts } from './doubts';
import { Draft, labelOf, type Surroundings } from './draft';
import { checkEntries } from './entries';
import type { ProcessPlan } from './plan';
import { emptied, rewrite } from './rewrite';

export function planProcess(around: Surroundings): ProcessPlan | undefined {
  const { file, settings, seed, zone, findings } = around;
  const { key, place, instances } = settings;
  const { draft, model } = compile(around);
  if (!draft) return undefined;
  checkEntries(draft);

  const arrival = arrivalOf(draft);
  if (!draft.start && settings.draws.length > 0) {
    const complaint = `The data of "${key}" is drawn at its start event, and it has none.`;
    findings.fault(place, `${complaint} Add one.`);
  }
  const startsAt = instantOf(settings.start, zone);
  const endsAt = settings.end ? instantOf(settings.end, zone) : Infinity;
  if (endsAt < startsAt) {
    const complaint = `The simulation ends before it starts, at ${settings.start.local}.`;
    findings.fault(place, `${complaint} Give an earlier start or a later end.`);
  }
  if (!model || !arrival) return undefined;
  raiseDoubts(draft, arrival);
  return {
    key,
    label: labelOf(draft.process),
    place,
    resource: file.name,
    definitions: file.root,
    model,
    elements: draft.plans,
    seed,
    instances,
    arrival,
    startsAt,
    endsAt,
  };
}

function arrivalOf(draft: Draft): ProcessPlan['arrival'] | undefined {
  const { key, place, arrival } = draft.around.settings;
  const entry = draft.start && draft.entryOf(draft.start.id);
  const timed = arrival ?? entry?.wait;
  if (!timed && !entry?.findings.faults.length) {
    const remedy = `Add a <startEvent id="${draft.start?.id ?? ''}"> with an <arrivalRate>.`;
    draft.findings.fault(place, `Nothing says how often instances of "${key}" start. ${remedy}`);
  }
  return draft.drawn(timed, key, 'arrival');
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
