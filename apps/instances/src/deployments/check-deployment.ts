import { compilationLimits, compileInSlices } from '@millrace/catalog';
import {
  type Fault,
  ok,
  type Resource,
  type Result,
  type Steps,
  type Warning,
} from '@millrace/contracts';
import {
  type Candidate,
  candidatesOf,
  compileDeploymentInSteps,
  digesterInSteps,
} from '@millrace/deployment';
import type { DialectOptions } from '@millrace/dialects';
import { variableNamesOf } from '../decisions/variable-names';

/** A generated model can have a fault in each of a million elements. */
const MAX_FAULTS = 1000;

export interface CheckedDeployment {
  candidates: (Candidate & { digest: string })[];
  /** The files, each with its dialect. */
  resources: Resource[];
  warnings: Warning[];
  /** By the key of the decision. */
  variableNames: ReadonlyMap<string, string[]>;
}

/** Compiles the files in time slices, and computes what is stored about each model. */
export async function checkDeployment(
  files: Resource[],
  options: DialectOptions,
): Promise<Result<CheckedDeployment>> {
  const compiled = await compileInSlices(compile(files, options), compilationLimits.deployment);
  if (!compiled.ok) {
    const { problem } = compiled;
    const faults = problem.faults && truncate(problem.faults);
    return { ok: false, problem: { ...problem, faults } };
  }
  const { candidates, resources, warnings } = compiled.value.value;
  const decisions = candidates.flatMap((each) => (each.kind === 'decision' ? each.model : []));
  const variableNames = await variableNamesOf(decisions);
  return ok({ candidates, resources, warnings: truncate(warnings), variableNames });
}

function* compile(
  files: Resource[],
  options: DialectOptions,
): Steps<Result<Omit<CheckedDeployment, 'variableNames'>>> {
  const compiled = yield* compileDeploymentInSteps(files, options);
  if (!compiled.ok) return compiled;
  const { resources, warnings } = compiled.value;
  const digestOf = yield* digesterInSteps(resources);
  const candidates: CheckedDeployment['candidates'] = [];
  for (const candidate of candidatesOf(compiled.value)) {
    candidates.push({ digest: digestOf(candidate), ...candidate });
    yield 0;
  }
  return ok({ candidates, resources, warnings });
}

function truncate<T extends Fault>(faults: T[]): T[] {
  const next = faults[MAX_FAULTS];
  if (!next) return faults;
  const message = `${faults.length - MAX_FAULTS} more are not listed. \`millrace check\` lists all.`;
  return [
    ...faults.slice(0, MAX_FAULTS),
    { ...next, line: undefined, elementId: undefined, message },
  ];
}
