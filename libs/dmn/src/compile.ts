import {
  formatFault,
  ok,
  refuse,
  runSteps,
  type Steps,
  type Dialect,
  type Fault,
  type Refusal,
  type Result,
  mapInSteps,
  type Warning,
} from '@millrace/contracts';
import type { DialectOptions } from '@millrace/dialects';
import { toDecision, type Decision } from './decision';
import { compileNode } from './graph/behaviours';
import { declareNodes, type GraphNode } from './graph/node';
import { checkCycles } from './graph/requirements';
import { reportDifferences } from './model/differences';
import { linkImports } from './model/imports';
import { defineTypes } from './model/item-definitions';
import { readModel, type DmnResource, type Model } from './model/model';

const BYTES_PER_IMPORT = 8;

export interface CompiledDecisions {
  /** In the order of the resources, and of each file. */
  decisions: Decision[];
  /** By the name of the resource. */
  dialects: ReadonlyMap<string, Dialect>;
  warnings: Warning[];
}

export interface CompileDecisionsOptions extends DialectOptions {
  /**
   * Reports the faults of readable files as warnings. A faulty decision then fails when it is
   * evaluated, and the others work. Use it to try models, never to deploy them.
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
  const { unreadable, faults, warnings, ...compiled } = yield* examineDecisionsInSteps(
    resources,
    options,
  );
  if (unreadable.length > 0 || (faults.length > 0 && !options.tolerateFaults)) {
    return refuseFor([...unreadable, ...faults]);
  }
  const tolerated = faults.map((fault): Warning => ({ kind: 'advice', ...fault }));
  return ok({ ...compiled, warnings: [...tolerated, ...warnings] });
}

interface ExaminedDecisions extends CompiledDecisions {
  /** The faults of the files that are not DMN at all. */
  unreadable: Fault[];
  faults: Fault[];
}

/** Never refuses. A decision that has a fault fails when it is evaluated. */
export function* examineDecisionsInSteps(
  resources: readonly DmnResource[],
  options: CompileDecisionsOptions = {},
): Steps<ExaminedDecisions> {
  const read = yield* mapInSteps(resources, (each) => readModel(each, options));
  const unreadable = read.flatMap((each) => (each.ok ? [] : (each.problem.faults ?? [])));
  const models = read.flatMap((each) => (each.ok ? [each.value] : []));

  yield* linkImports(models);
  yield* defineTypes(models);
  const graph = new Map<Model, Map<string, GraphNode>>();
  for (const model of models) graph.set(model, yield* declareNodes(model));
  const nodes = [...graph.values()].flatMap((byKey) => [...byKey.values()]);
  for (const node of nodes) yield* compileNode(node, graph);
  yield* checkCycles(nodes);
  checkKeys(nodes);
  models.forEach(reportDifferences);

  const decisions: Decision[] = [];
  for (const node of nodes) {
    const decision = toDecision(node);
    if (decision) decisions.push(decision);
    yield BYTES_PER_IMPORT * (decision?.imports.length ?? 0);
  }
  return {
    decisions,
    dialects: new Map(models.map(({ resource, report }) => [resource, report.chosen.dialect])),
    unreadable,
    faults: models.flatMap(({ report }) => byLine(report.faults)),
    warnings: models.flatMap(({ report }) => byLine(report.warnings)),
  };
}

/** DMN lets two files use the same id, but then only the first can be requested by that id. */
function checkKeys(nodes: readonly GraphNode[]): void {
  const holders = new Map<string, string>();
  for (const { kind, key, model, element } of nodes) {
    if (kind === 'input') continue;
    const holder = holders.get(key);
    if (holder === undefined) holders.set(key, model.resource);
    else model.report.warn(element, `${holder} has the id "${key}" too. Give each its own.`);
  }
}

function byLine<T extends Fault>(faults: readonly T[]): T[] {
  return faults.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
}

function refuseFor(faults: Fault[]): Refusal {
  const first = faults.slice(0, 1).map(formatFault).join('');
  const rest = faults.length > 1 ? ` (and ${faults.length - 1} more)` : '';
  return refuse('unprocessable', 'INVALID_MODEL', first + rest, faults);
}
