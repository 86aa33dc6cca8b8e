import { compileProcesses, type Process } from '@millrace/bpmn';
import { instantOf } from '../settings/moment';
import { addWarnings } from './warnings';
import { PlanBuilder, labelOf, type PlanContext } from './plan-builder';
import { checkEntries } from './entries';
import type { ProcessPlan } from './plan';
import { emptied, rewrite } from './rewrite';

export function planProcess(context: PlanContext): ProcessPlan | undefined {
  const { file, settings, seed, zone, findings } = context;
  const { key, place, instances } = settings;
  const { builder, model } = compile(context);
  if (!builder) return undefined;
  checkEntries(builder);

  const arrival = arrivalOf(builder);
  if (!builder.start && settings.draws.length > 0) {
    const problem = `The data of "${key}" is drawn at its start event, and it has none.`;
    findings.fault(place, `${problem} Add one.`);
  }
  const startsAt = instantOf(settings.start, zone);
  const endsAt = settings.end ? instantOf(settings.end, zone) : Infinity;
  if (endsAt < startsAt) {
    const problem = `The simulation ends before it starts, at ${settings.start.local}.`;
    findings.fault(place, `${problem} Give an earlier start or a later end.`);
  }
  if (!model || !arrival) return undefined;
  addWarnings(builder, arrival);
  return {
    key,
    label: labelOf(builder.process),
    place,
    resource: file.name,
    definitions: file.root,
    model,
    elements: builder.plans,
    seed,
    instances,
    arrival,
    startsAt,
    endsAt,
  };
}

function arrivalOf(builder: PlanBuilder): ProcessPlan['arrival'] | undefined {
  const { key, place, arrival } = builder.context.settings;
  const entry = builder.start && builder.entryOf(builder.start.id);
  const timed = arrival ?? entry?.wait;
  if (!timed && !entry?.findings.faults.length) {
    const remedy = `Add a <startEvent id="${builder.start?.id ?? ''}"> with an <arrivalRate>.`;
    builder.findings.fault(place, `Nothing says how often instances of "${key}" start. ${remedy}`);
  }
  return builder.drawn(timed, key, 'arrival');
}

function compile(context: PlanContext): { builder?: PlanBuilder; model?: Process } {
  const { file, settings, findings } = context;
  let builder: PlanBuilder | undefined;
  const result = compileProcesses(file.name, file.text, {
    acceptNonExecutable: true,
    rewrite(process) {
      if (process.id !== settings.key) return emptied(process);
      builder = new PlanBuilder(process, context);
      return rewrite(builder);
    },
  });
  const compiled = findings.take({ resource: file.name }, result);
  // The simulator draws its own outcomes, so the rules in which dialects differ hardly affect it.
  const warnings = compiled?.warnings.filter(({ kind }) => kind !== 'differs') ?? [];
  for (const warning of warnings) findings.warnings.push(warning);
  return { builder, model: compiled?.processes.find(({ key }) => key === settings.key) };
}
