import { mapInSteps, type Steps } from '@millrace/contracts';
import { ANY, type FeelType } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { CompileEnv } from '../logic/compile-env';
import { dmnChildren, trimmedAttribute, textOf } from '../model/xml';
import type { Logic } from '../run';
import { readInputs, readOutputs } from './columns';
import { tableLogic } from './evaluate';
import { readPolicy } from './hit-policy';
import { Matcher } from './matcher';
import type { InputColumn, Rule, Table } from './table';

const MILLRACE = 'urn:millrace:bpmn';
const BYTES_PER_RULE = 200;

export function* compileTable(
  element: XmlElement,
  env: CompileEnv,
  resultType: FeelType = ANY,
): Steps<Logic> {
  const policy = readPolicy(element, env);
  const inputs = yield* readInputs(element, env);
  const outputs = yield* readOutputs(element, env, policy, resultType);
  const table: Table = {
    element,
    owner: env.owner,
    ...policy,
    noMatch: readNoMatch(element, env),
    omitsEmptyOutputs: env.model.rules.emptyOutputCell === 'omitted',
    inputs,
    outputs,
    rules: yield* readRules(element, env, inputs, outputs.length),
  };
  checkOutputs(table, env);
  env.owner.tables.push(table);
  return tableLogic(table, yield* Matcher.of(table));
}

function readNoMatch(element: XmlElement, env: CompileEnv): Table['noMatch'] {
  const stated = trimmedAttribute(element, 'noMatch', MILLRACE);
  if (stated === 'null' || stated === 'error') return stated;
  if (stated) env.fault(element, `noMatch is "${stated}". Set it to "null" or "error".`);
  return env.model.origin === 'standard' ? 'error' : 'null';
}

function* readRules(
  table: XmlElement,
  env: CompileEnv,
  inputs: readonly InputColumn[],
  outputCount: number,
): Steps<Rule[]> {
  const conditionOf = inputs.map(({ variable }) => {
    const columnEnv = variable ? env.with([variable]) : env;
    return oncePerText(env, (entry) => columnEnv.unaryTests(entry));
  });
  // Modellers also write `-` for an output that does not apply.
  const conclusionOf = oncePerText(env, (entry) =>
    env.expression(entry, textOf(entry).replace(/^-$/, '')),
  );

  const rules: Rule[] = [];
  for (const [position, element] of dmnChildren(table, 'rule').entries()) {
    yield BYTES_PER_RULE;
    const index = position + 1;
    const inputEntries = dmnChildren(element, 'inputEntry');
    const outputEntries = dmnChildren(element, 'outputEntry');
    if (inputEntries.length !== inputs.length || outputEntries.length !== outputCount) {
      env.fault(
        element,
        `Rule ${index} has ${inputEntries.length} input and ${outputEntries.length} output entries, ` +
          `but the table has ${inputs.length} and ${outputCount} such columns. Give it one entry for each.`,
      );
      continue;
    }
    const conditions = yield* mapInSteps(conditionOf, (compile, column) =>
      compile(inputEntries[column] as XmlElement),
    );
    const conclusions = yield* mapInSteps(outputEntries, conclusionOf);
    const id = trimmedAttribute(element, 'id') ?? `rule-${index}`;
    // The arrays are copied to drop their spare capacity, which saves memory.
    rules.push({
      element,
      id,
      index,
      conditions: conditions.slice(),
      conclusions: conclusions.slice(),
    });
  }
  return rules;
}

/**
 * Caches entries, which large tables repeat. A faulty one is not cached, so each use is reported.
 */
function oncePerText<T>(
  env: CompileEnv,
  compile: (entry: XmlElement) => Steps<T>,
): (entry: XmlElement) => Steps<T> {
  const known = new Map<string, T>();
  const { faults } = env.model.report;
  return function* (entry) {
    const key = `${trimmedAttribute(entry, 'expressionLanguage')} ${textOf(entry)}`;
    const faultsBefore = faults.length;
    const compiled = known.get(key) ?? (yield* compile(entry));
    if (faults.length === faultsBefore) known.set(key, compiled);
    return compiled;
  };
}

function checkOutputs({ element, outputs, hitPolicy, aggregation }: Table, env: CompileEnv): void {
  const names = new Set(outputs.map(({ name }) => name));
  if (outputs.length === 0) env.fault(element, 'The table has no output. Add one.');
  if (outputs.length > 1 && (names.has('') || names.size < outputs.length)) {
    env.fault(element, 'Outputs of this table lack a name or share one. Give each its own.');
  }
  if (outputs.length > 1 && aggregation && aggregation !== 'COUNT') {
    env.fault(element, `${aggregation} cannot join ${outputs.length} outputs. Keep only one.`);
  }
  const isRanked = hitPolicy === 'PRIORITY' || hitPolicy === 'OUTPUT ORDER';
  if (isRanked && !outputs.some(({ priorities }) => priorities?.description?.kind === 'tests')) {
    env.warn(
      element,
      `${hitPolicy} has no output values to rank by, so the order of the rules decides. List them, highest first.`,
    );
  }
}
