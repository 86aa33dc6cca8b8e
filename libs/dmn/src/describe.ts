import { formatType } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { GraphNode } from './graph/node';
import { boxesIn } from './logic/box-names';
import { dmnChild, dmnChildren, trimmedAttribute, textOf } from './model/xml';
import { type Aggregation, givesList, type HitPolicy } from './table/hit-policy';
import type { Table } from './table/table';

export interface InputDescription {
  name: string;
  /** As FEEL writes it; `Any` when the model does not say. */
  type: string;
}

export interface TableDescription {
  hitPolicy: HitPolicy;
  aggregation: Aggregation | null;
  inputs: { label: string; expression: string; type: string }[];
  outputs: { label: string; name: string; type: string }[];
  rules: { id: string; index: number; inputs: string[]; outputs: string[]; annotation: string }[];
}

export interface DecisionDescription {
  /** The variables that an evaluation reads, those of required decisions too. */
  inputs: InputDescription[];
  /** The keys of the decisions and knowledge models that it requires directly. */
  requires: string[];
  /** The kind of its boxed expression, such as `decisionTable`; null if it has none. */
  logic: string | null;
  /** The text, when the logic is a literal expression. */
  expression: string | null;
  /** The table, when the logic is one. */
  table: TableDescription | null;
}

function logicOf(node: GraphNode): { box?: XmlElement; table?: Table } {
  const [box] = boxesIn(dmnChild(node.element, 'encapsulatedLogic') ?? node.element);
  return { box, table: node.tables.find(({ element }) => element === box) };
}

export function singleOutputName(node: GraphNode): string | undefined {
  const { box, table } = logicOf(node);
  // In Camunda 7 a literal expression gives one row, whose entry has the name of its variable.
  const givesRows = node.model.rules.defaultDecisionResult === 'resultList';
  if (givesRows && box?.name === 'literalExpression') return node.variable;
  const [only, second] = table?.outputs ?? [];
  return (!second && only?.name) || undefined;
}

export function givesOneHit(node: GraphNode): boolean {
  const { table } = logicOf(node);
  return !table || !givesList(table);
}

export function describeNode(node: GraphNode): DecisionDescription {
  const { box, table } = logicOf(node);
  return {
    inputs: describeInputs(node),
    requires: node.requires.filter(({ kind }) => kind !== 'input').map(({ key }) => key),
    logic: box?.name ?? null,
    expression: box?.name === 'literalExpression' ? textOf(box) : null,
    table: table ? describeTable(table) : null,
  };
}

export function describeInputs(node: GraphNode): InputDescription[] {
  if (node.kind !== 'decision') {
    return node.parameters.map(({ name, type }) => ({ name, type: formatType(type) }));
  }
  const types = new Map<string, string>();
  const decisions = new Set([node]);
  for (const decision of decisions) {
    for (const each of decision.requires) if (each.kind === 'decision') decisions.add(each);
    for (const { name, type } of ownInputs(decision)) {
      if ((types.get(name) ?? 'Any') === 'Any') types.set(name, type);
    }
  }
  return [...types].map(([name, type]) => ({ name, type }));
}

function ownInputs({ requires, freeNames, tables }: GraphNode): InputDescription[] {
  // Input data without a variable is only a diagram shape, as Camunda's modeller draws it.
  const declared = requires.filter(
    (each) => each.kind === 'input' && dmnChild(each.element, 'variable'),
  );
  const columns = tables.flatMap(({ inputs }) => inputs);
  const columnNamed = (name: string): string | undefined => {
    const column = columns.find(({ expression }) => expression.source === name);
    return column && formatType(column.type);
  };
  // If inputs are declared, other free names are usually entries of the items in a filter.
  const free = [...freeNames].filter((name) => declared.length === 0 || columnNamed(name));
  const diagramOnly = requires.filter(
    (each) => each.kind === 'input' && columnNamed(each.variable),
  );
  return [
    ...declared.map(({ variable, type }) => ({ name: variable, type: formatType(type) })),
    ...[...diagramOnly.map(({ variable }) => variable), ...free].map((name) => ({
      name,
      type: columnNamed(name) ?? 'Any',
    })),
  ];
}

function describeTable(table: Table): TableDescription {
  const headers = dmnChildren(table.element, 'input');
  return {
    hitPolicy: table.hitPolicy,
    aggregation: table.aggregation ?? null,
    inputs: table.inputs.map(({ label, expression, type }, column) => ({
      label: trimmedAttribute(headers[column], 'label') ?? label,
      expression: expression.source,
      type: formatType(type),
    })),
    outputs: table.outputs.map(({ label, name, type }) => ({
      label,
      name,
      type: formatType(type),
    })),
    rules: table.rules.map(({ id, index, element }) => ({
      id,
      index,
      inputs: dmnChildren(element, 'inputEntry').map((entry) => textOf(entry) || '-'),
      outputs: dmnChildren(element, 'outputEntry').map(textOf),
      annotation: [dmnChild(element, 'description')?.text.trim()]
        .concat(dmnChildren(element, 'annotationEntry').map(textOf))
        .filter(Boolean)
        .join('; '),
    })),
  };
}
