import { examineProcessesInSteps, isBpmn } from '@millrace/bpmn';
import {
  type Dialect,
  type Fault,
  faultsOf,
  invalidModel,
  isName,
  limits,
  ok,
  type Resource,
  type Result,
  runSteps,
  type Steps,
  type Warning,
} from '@millrace/contracts';
import type { DialectOptions } from '@millrace/dialects';
import { examineDecisionsInSteps, isDmn } from '@millrace/dmn';
import { parseXmlInSteps } from '@millrace/xml';
import { type Candidate, candidatesOf, type Models } from './candidates';

export interface CompiledDeployment extends Models {
  /** The files, each with the dialect that was chosen for it. */
  resources: Resource[];
  warnings: Warning[];
}

/**
 * Compiles BPMN and DMN files that are deployed together. A refusal lists the faults of all files.
 */
export function compileDeployment(
  resources: readonly Resource[],
  options: DialectOptions = {},
): Result<CompiledDeployment> {
  return runSteps(compileDeploymentInSteps(resources, options));
}

export function* compileDeploymentInSteps(
  resources: readonly Resource[],
  options: DialectOptions = {},
): Steps<Result<CompiledDeployment>> {
  const { faults, ...compiled } = yield* examineDeploymentInSteps(resources, options);
  return faults.length === 0 ? ok(compiled) : invalidModel(faults);
}

/** Gives the models and warnings of all files even if some have faults, which are in file order. */
export function* examineDeploymentInSteps(
  resources: readonly Resource[],
  options: DialectOptions = {},
): Steps<CompiledDeployment & { faults: Fault[] }> {
  const faults = repeatedNames(resources);
  const keep = <T>(result: Result<T>, resource: string): T | undefined => {
    if (result.ok) return result.value;
    for (const fault of faultsOf(result.problem, resource)) faults.push(fault);
    return undefined;
  };

  const processes: CompiledDeployment['processes'] = [];
  const warnings: Warning[][] = [];
  const dialects = new Map<string, Dialect>();
  const dmn: Resource[] = [];
  for (const { name, text } of resources) {
    const kind = keep(yield* kindOf(name, text), name);
    if (kind === 'dmn') dmn.push({ name, text });
    const compiled =
      kind === 'bpmn' ? keep(yield* examineProcessesInSteps(name, text, options), name) : undefined;
    for (const process of compiled?.processes ?? []) processes.push({ resource: name, process });
    for (const fault of compiled?.faults ?? []) faults.push(fault);
    warnings.push(compiled?.warnings ?? []);
    if (compiled) dialects.set(name, compiled.dialect);
  }
  const { decisions, ...ofDmn } = yield* examineDecisionsInSteps(dmn, options);
  for (const fault of [...ofDmn.unreadable, ...ofDmn.faults]) faults.push(fault);
  warnings.push(ofDmn.warnings);
  for (const [name, dialect] of ofDmn.dialects) dialects.set(name, dialect);

  const refused = new Set(faults.map(({ resource }) => resource));
  const usable = candidatesOf({ processes, decisions }).filter(
    (each) => !refused.has(each.resource),
  );
  for (const fault of unusableKeys(usable)) faults.push(fault);

  const order = new Map(resources.map(({ name }, index) => [name, index]));
  faults.sort((a, b) => (order.get(a.resource) ?? 0) - (order.get(b.resource) ?? 0));
  const files = resources.map(({ name, text }) => ({ name, text, dialect: dialects.get(name) }));
  return { processes, decisions, resources: files, faults, warnings: warnings.flat() };
}

/** The kind is read from the content, because a file may have any name. */
function* kindOf(resource: string, text: string): Steps<Result<'bpmn' | 'dmn'>> {
  yield 0;
  const root = yield* parseXmlInSteps(resource, text, 'root');
  if (!root.ok) return root;
  if (isBpmn(root.value)) return ok('bpmn');
  if (isDmn(root.value)) return ok('dmn');
  const { name, namespace, line } = root.value;
  if (name === 'Definitions' && namespace.includes('/DMN/')) {
    const message =
      'This file follows a draft of DMN 1.0. Rebuild it in a modeler for DMN 1.1 or later.';
    return invalidModel([{ resource, line, message }]);
  }
  const message =
    `This is neither BPMN nor DMN: its root is <${name}> in the namespace "${namespace}". ` +
    'Save the model as BPMN 2.0 or DMN XML.';
  return invalidModel([{ resource, line, message }]);
}

function repeatedNames(resources: readonly Resource[]): Fault[] {
  const seen = new Set<string>();
  return resources.flatMap(({ name }) => {
    const isRepeat = seen.has(name);
    seen.add(name);
    const message = 'Two files of this deployment have this name. Rename one, or leave it out.';
    return isRepeat ? [{ resource: name, message }] : [];
  });
}

function unusableKeys(candidates: Candidate[]): Fault[] {
  const holders = new Map<string, string>();
  return candidates.flatMap(({ kind, key, resource }) => {
    if (!isName(key)) {
      const message = `The id of a ${kind} is too long. Use at most ${limits.nameLength} characters.`;
      return { resource, message };
    }
    const holder = holders.get(`${kind} ${key}`) ?? resource;
    holders.set(`${kind} ${key}`, holder);
    const message = `${holder} has a ${kind} with this id too. Give each its own, or deploy one.`;
    return holder === resource ? [] : { resource, elementId: key, message };
  });
}
