import { ANY, type FeelType } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { Site } from '../logic/site';
import { parts, setting, textOf } from '../model/xml';
import type { Logic } from '../run';
import { readInputs, readOutputs } from './columns';
import { tableLogic } from './evaluate';
import { readPolicy } from './hit-policy';
import type { InputColumn, Rule, Table } from './table';

const MILLRACE = 'urn:millrace:bpmn';

export function compileTable(element: XmlElement, site: Site, resultType: FeelType = ANY): Logic {
  const policy = readPolicy(element, site);
  const inputs = readInputs(element, site);
  const outputs = readOutputs(element, site, policy, resultType);
  const table: Table = {
    element,
    owner: site.owner,
    ...policy,
    noMatch: readNoMatch(element, site),
    inputs,
    outputs,
    rules: readRules(element, site, inputs, outputs.length),
  };
  checkOutputs(table, site);
  site.owner.tables.push(table);
  return tableLogic(table);
}

function readNoMatch(element: XmlElement, site: Site): Table['noMatch'] {
  const stated = setting(element, 'noMatch', MILLRACE);
  if (stated === 'null' || stated === 'error') return stated;
  if (stated) site.fault(element, `noMatch is "${stated}". Set it to "null" or "error".`);
  return site.model.declaresCamundaPlatform ? 'null' : 'error';
}

function readRules(
  table: XmlElement,
  site: Site,
  inputs: readonly InputColumn[],
  outputCount: number,
): Rule[] {
  const conditionOf = inputs.map(({ variable }) => {
    const columnSite = variable ? site.with([variable]) : site;
    return oncePerText(site, (entry) => columnSite.unaryTests(entry));
  });
  // Modellers also write `-` for an output that does not apply.
  const conclusionOf = oncePerText(site, (entry) =>
    site.expression(entry, textOf(entry).replace(/^-$/, '')),
  );

  return parts(table, 'rule').flatMap((element, position) => {
    const index = position + 1;
    const inputEntries = parts(element, 'inputEntry');
    const outputEntries = parts(element, 'outputEntry');
    if (inputEntries.length !== inputs.length || outputEntries.length !== outputCount) {
      site.fault(
        element,
        `Rule ${index} has ${inputEntries.length} input and ${outputEntries.length} output entries, ` +
          `but the table has ${inputs.length} and ${outputCount} such columns. Give it one entry for each.`,
      );
      return [];
    }
    return {
      element,
      id: setting(element, 'id') ?? `rule-${index}`,
      index,
      conditions: inputEntries.flatMap((entry, column) => conditionOf[column]?.(entry) ?? []),
      conclusions: outputEntries.map(conclusionOf),
    };
  });
}

/** Large tables repeat their entries. A faulty one is not kept, so each place is reported. */
function oncePerText<T>(site: Site, compile: (entry: XmlElement) => T): (entry: XmlElement) => T {
  const known = new Map<string, T>();
  const { faults } = site.model.report;
  return (entry) => {
    const key = `${setting(entry, 'expressionLanguage')} ${textOf(entry)}`;
    const faultsBefore = faults.length;
    const compiled = known.get(key) ?? compile(entry);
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
