import { ok, refuse, type Json, type Result, type Variables } from '@millrace/contracts';
import { describeValue, fromJson, toJson, type Scope } from '@millrace/feel';
import type { Script } from '@millrace/scripts';
import {
  describeInputs,
  describeNode,
  givesOneHit,
  singleOutputName,
  type DecisionDescription,
} from './describe';
import { Frame } from './graph/frame';
import type { GraphNode } from './graph/node';
import { variableNamesOf } from './graph/variable-names';
import { importedModels, importPaths } from './model/imports';
import { versionTagOf } from './model/version-tag';
import { listInWords } from './report';
import { type DecisionEnvironment, DecisionFailure, Run } from './run';

export interface MatchedRule {
  /** The key of the decision or knowledge model that holds the table. */
  decision: string;
  ruleId: string;
  /** From 1. */
  index: number;
  /** The value of a single output, or an object of several. */
  outputs: Json;
}

export interface DecisionResult {
  result: Json;
  /** The rules that produced the result, in every table that was evaluated. */
  matchedRules: MatchedRule[];
}

/** Something in a model that can be evaluated. */
export interface Decision {
  /** Its id. */
  readonly key: string;
  readonly name: string;
  readonly kind: 'decision' | 'service' | 'knowledgeModel';
  readonly versionTag: string | null;
  readonly resource: string;
  /** The other resources that its resource imports, directly or indirectly. */
  readonly imports: readonly string[];
  /** The name of a table's only output column, which its result does not show. */
  readonly outputName: string | undefined;
  /** Whether Camunda 7 would see a list in its result as one value, and not as several rows. */
  readonly isOneHit: boolean;
  /** The JavaScript of its file. */
  readonly scripts: readonly Script[];
  /** Whether an evaluation may need `runScript`. */
  readonly hasScripts: boolean;
  /** All the variables that an evaluation may read. `evaluate` sees no others. */
  variableNames(): ReadonlySet<string>;
  describe(): DecisionDescription;
  /** Variables and results are in the stored form. */
  evaluate(variables: Variables, environment: DecisionEnvironment): Result<DecisionResult>;
}

const nodes = new WeakMap<Decision, GraphNode>();

export function toDecision(node: GraphNode): Decision | undefined {
  const { key, name, kind, model } = node;
  if (kind === 'input') return undefined;
  let names: ReadonlySet<string> | undefined;
  const variableNames = (): ReadonlySet<string> => (names ??= new Set(variableNamesOf(node)));
  const decision: Decision = {
    key,
    name,
    kind,
    versionTag: versionTagOf(node.element),
    resource: model.resource,
    imports: importedModels(model).map(({ resource }) => resource),
    outputName: singleOutputName(node),
    isOneHit: model.rules.defaultDecisionResult === 'resultList' && givesOneHit(node),
    scripts: model.scripts,
    hasScripts: [model, ...importedModels(model)].some(({ scripts }) => scripts.length > 0),
    variableNames,
    describe: () => describeNode(node),
    evaluate: (variables, environment) => evaluate(node, variableNames(), variables, environment),
  };
  nodes.set(decision, node);
  return decision;
}

export function nodeOf(decision: Decision): GraphNode | undefined {
  return nodes.get(decision);
}

/** A key takes precedence over a name, and an earlier resource over a later one. */
export function findDecision(
  decisions: readonly Decision[],
  keyOrName: string,
): Decision | undefined {
  return (
    decisions.find(({ key }) => key === keyOrName) ??
    decisions.find(({ name }) => name === keyOrName)
  );
}

function evaluate(
  node: GraphNode,
  names: ReadonlySet<string>,
  variables: Variables,
  environment: DecisionEnvironment,
): Result<DecisionResult> {
  const run = new Run(environment, node.model.rules.feel);
  const scope: Scope = {
    get: (name) =>
      names.has(name) && Object.hasOwn(variables, name)
        ? fromJson(variables[name] ?? null)
        : undefined,
  };
  try {
    const attempt = run.attempt(() => resultOf(node, scope, run));
    if (!attempt.ok) {
      const { code, message } = attempt.problem;
      return refuse('unprocessable', code, `${failedFor(node, scope)}. ${message}`);
    }
    const givesNull = node.model.rules.failedExpression === 'null' && !run.failedAssertion;
    if (givesNull || !run.hasFailedWith(attempt.value.result)) return ok(attempt.value);
    const reasons = run.reasons.slice(0, 3).join('; ');
    const message = `${failedFor(node, scope)}: ${reasons}. Correct the inputs or the model.`;
    return refuse('unprocessable', 'DECISION_FAILED', message);
  } catch (error) {
    if (!(error instanceof DecisionFailure)) throw error;
    const cause = error.message;
    const message = cause.startsWith(node.label) ? cause : `${node.label} failed. ${cause}`;
    return refuse('unprocessable', error.code, message);
  }
}

function resultOf(node: GraphNode, variables: Scope, run: Run): DecisionResult {
  const paths = node.model.imports.length > 0 ? importPaths(node.model) : undefined;
  const value = new Frame(variables, run, paths).resultOf(node);
  // A table in a loop can match one large value many times over.
  if (run.matches.length > 1) run.checkValueSize(run.matches.map(({ outputs }) => outputs));
  return {
    result: toJson(value),
    matchedRules: run.matches.map(({ decision, ruleId, index, outputs }) => ({
      decision,
      ruleId,
      index,
      outputs: toJson(outputs),
    })),
  };
}

function failedFor(node: GraphNode, variables: Scope): string {
  const inputs = describeInputs(node).map(
    ({ name }) => `${name} = ${describeValue(variables.get(name) ?? null)}`,
  );
  return `${node.label} failed${inputs.length > 0 ? ` for ${listInWords(inputs)}` : ''}`;
}
