import { compilationLimits, compileInSlices } from '@millrace/catalog';
import { type Fault, ok, type Resource, type Result, type Steps } from '@millrace/contracts';
import {
  type Candidate,
  candidatesOf,
  compileDeploymentInSteps,
  digesterInSteps,
} from '@millrace/deployment';
import { variableNamesOf } from '../decisions/variable-names';

/** A generated model can have a fault in each of a million elements. */
const MAX_FAULTS = 1000;

export interface CheckedDeployment {
  candidates: (Candidate & { digest: string })[];
  warnings: Fault[];
  /** By the key of the decision. */
  variableNames: ReadonlyMap<string, string[]>;
}

/** Compiles the files in time slices, and computes what is stored about each model. */
export async function checkDeployment(resources: Resource[]): Promise<Result<CheckedDeployment>> {
  const compiled = await compileInSlices(compile(resources), compilationLimits.deployment);
  if (!compiled.ok) {
    const { problem } = compiled;
    const faults = problem.faults && truncate(problem.faults);
    return { ok: false, problem: { ...problem, faults } };
  }
  const { candidates, warnings } = compiled.value.value;
  const decisions = candidates.flatMap((each) => (each.kind === 'decision' ? each.model : []));
  const variableNames = await variableNamesOf(decisions);
  return ok({ candidates, warnings: truncate(warnings), variableNames });
}

function* compile(resources: Resource[]): Steps<Result<Omit<CheckedDeployment, 'variableNames'>>> {
  const compiled = yield* compileDeploymentInSteps(resources);
  if (!compiled.ok) return compiled;
  const digestOf = yield* digesterInSteps(resources);
  const candidates: CheckedDeployment['candidates'] = [];
  for (const candidate of candidatesOf(compiled.value)) {
    candidates.push({ digest: digestOf(candidate), ...candidate });
    yield 0;
  }
  return ok({ candidates, warnings: compiled.value.warnings });
}

function truncate(faults: Fault[]): Fault[] {
  const next = faults[MAX_FAULTS];
  if (!next) return faults;
  const message = `${faults.length - MAX_FAULTS} more are not listed. \`millrace check\` lists all.`;
  return [...faults.slice(0, MAX_FAULTS), { resource: next.resource, message }];
}
