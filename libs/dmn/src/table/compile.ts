import { mapInSteps, type Steps } from '@millrace/contracts';
import { ANY, type FeelType } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { Site } from '../logic/site';
import { parts, setting, textOf } from '../model/xml';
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
  site: Site,
  resultType: FeelType = ANY,
): Steps<Logic> {
  const policy = readPolicy(element, site);
  const inputs = yield* readInputs(element, site);
  const outputs = yield* readOutputs(element, site, policy, resultType);
  const table: Table = {
    element,
    owner: site.owner,
    ...policy,
    noMatch: readNoMatch(element, site),
    inputs,
    outputs,
    rules: yield* readRules(element, site, inputs, outputs.length),
  };
  checkOutputs(table, site);
  site.owner.tables.push(table);
  return tableLogic(table, yield* Matcher.of(table));
}

function readNoMatch(element: XmlElement, site: Site): Table['noMatch'] {
  const stated = setting(element, 'noMatch', MILLRACE);
  if (stated === 'null' || stated === 'error') return stated;
  if (stated) site.fault(element, `noMatch is "${stated}". Set it to "null" or "error".`);
  return site.model.declaresCamundaPlatform ? 'null' : 'error';
}

function* readRules(
  table: XmlElement,
  site: Site,
  inputs: readonly InputColumn[],
  outputCount: number,
): Steps<Rule[]> {
  const conditionOf = inputs.map(({ variable }) => {
    const columnSite = variable ? site.with([variable]) : site;
    return oncePerText(site, (entry) => columnSite.unaryTests(entry));
  });
  // Modellers also write `-` for an output that does not apply.
  const conclusionOf = oncePerText(site, (entry) =>
    site.expression(entry, textOf(entry).replace(/^-$/, '')),
  );

  const rules: Rule[] = [];
  for (const [position, element] of parts(table, 'rule').entries()) {
    yield BYTES_PER_RULE;
    const index = position + 1;
    const inputEntries = parts(element, 'inputEntry');
    const outputEntries = parts(element, 'outputEntry');
    if (inputEntries.length !== inputs.length || outputEntries.length !== outputCount) {
      site.fault(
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
    const id = setting(element, 'id') ?? `rule-${index}`;
    // A copy has no spare capacity.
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

/** Large tables repeat their entries. A faulty one is not kept, so each place is reported. */
function oncePerText<T>(
  site: Site,
  compile: (entry: XmlElement) => Steps<T>,
): (entry: XmlElement) => Steps<T> {
  const known = new Map<string, T>();
  const { faults } = site.model.report;
  return function* (entry) {
    const key = `${setting(entry, 'expressionLanguage')} ${textOf(entry)}`;
    const faultsBefore = faults.length;
    const compiled = known.get(key) ?? (yield* compile(entry));
    if (faults.length === faultsBefore) known.set(key, compiled);
    return compiled;
  };
}

function checkOutputs({ element, outputs, hitPolicy, aggregation }: Table, site: Site): void {
  const names = new Set(outputs.map(({ name }) => name));
  if (outputs.length === 0) site.fault(element, 'The table has no output. Add one.');
  if (outputs.length > 1 && (names.has('') || names.size < outputs.length)) {
    site.fault(element, 'Outputs of this table lack a name or share one. Give each its own.');
  }
  if (outputs.length > 1 && aggregation && aggregation !== 'COUNT') {
    site.fault(element, `${aggregation} cannot join ${outputs.length} outputs. Keep only one.`);
  }
  const isRanked = hitPolicy === 'PRIORITY' || hitPolicy === 'OUTPUT ORDER';
  if (isRanked && !outputs.some(({ priorities }) => priorities?.description?.kind === 'tests')) {
    site.warn(
      element,
      `${hitPolicy} has no output values to rank by, so the order of the rules decides. List them, highest first.`,
    );
  }
}
