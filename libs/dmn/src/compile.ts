import {
  formatFault,
  ok,
  refuse,
  runSteps,
  type Steps,
  type Fault,
  type Refusal,
  type Result,
} from '@millrace/contracts';
import { toDecision, type Decision } from './decision';
import { compileNode } from './graph/behaviours';
import { declareNodes, type GraphNode } from './graph/node';
import { checkCycles } from './graph/requirements';
import { linkImports } from './model/imports';
import { defineTypes } from './model/item-definitions';
import { readModel, type DmnResource } from './model/model';

export interface CompiledDecisions {
  /** In the order of the resources, and of each file. */
  decisions: Decision[];
  warnings: Fault[];
}

export interface CompileDecisionsOptions {
  /**
   * Gives the faults of readable files as warnings. A decision at fault then fails when it is
   * evaluated, and the others work. For trying models out, never for deploying them.
   */
  tolerateFaults?: boolean;
}

/** Compiles DMN files that may import each other. A refusal lists every fault that was found. */
export function compileDecisions(
  resources: readonly DmnResource[],
  options: CompileDecisionsOptions = {},
): Result<CompiledDecisions> {
  return runSteps(compileDecisionsInSteps(resources, options));
}

export function* compileDecisionsInSteps(
  resources: readonly DmnResource[],
  options: CompileDecisionsOptions = {},
): Steps<Result<CompiledDecisions>> {
  const read = resources.map(readModel);
  yield 20 * resources.reduce((sum, { text }) => sum + text.length, 0);
  const unreadable = read.flatMap((each) => (each.ok ? [] : (each.problem.faults ?? [])));
  const models = read.flatMap((each) => (each.ok ? [each.value] : []));

  linkImports(models);
  defineTypes(models);
  const graph = new Map(models.map((model) => [model, declareNodes(model)]));
  const nodes = [...graph.values()].flatMap((byKey) => [...byKey.values()]);
  for (const node of nodes) compileNode(node, graph);
  checkCycles(nodes);
  checkKeys(nodes);

  const faults = models.flatMap(({ report }) => byLine(report.faults));
  if (unreadable.length > 0 || (faults.length > 0 && !options.tolerateFaults)) {
    return refuseFor([...unreadable, ...faults]);
  }
  return ok({
    decisions: nodes.flatMap((node) => toDecision(node) ?? []),
    warnings: [...faults, ...models.flatMap(({ report }) => byLine(report.warnings))],
  });
}

/** DMN lets two files use one id, but then only the first can be asked for by it. */
function checkKeys(nodes: readonly GraphNode[]): void {
  const holders = new Map<string, string>();
  for (const { kind, key, model, element } of nodes) {
    if (kind === 'input') continue;
    const holder = holders.get(key);
    if (holder === undefined) holders.set(key, model.resource);
    else model.report.warn(element, `${holder} has the id "${key}" too. Give each its own.`);
  }
}

function byLine(faults: readonly Fault[]): Fault[] {
  return faults.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
}

function refuseFor(faults: Fault[]): Refusal {
  const first = faults.slice(0, 1).map(formatFault).join('');
  const rest = faults.length > 1 ? ` (and ${faults.length - 1} more)` : '';
  return refuse('unprocessable', 'INVALID_MODEL', first + rest, faults);
}
