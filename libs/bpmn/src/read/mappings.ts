import { ok } from '@millrace/contracts';
import { fromJson, toJson } from '@millrace/feel';
import { hasJuel } from '@millrace/juel';
import { attribute, children, type XmlElement } from '@millrace/xml';
import { combine, constant, type Expression, variable } from '../expressions/expression';
import { textOf } from '../expressions/values';
import type { Common, Mapping, Transfer } from '../model/description';
import { connectorParametersOf } from './connectors';
import { readDataAssociations } from './data';
import { readInitialValues } from './data-objects';
import { invalidExpression, type Reader } from './reader';

export function readMappings(reader: Reader): Pick<Common, 'inputs' | 'outputs' | 'mergesResult'> {
  const zeebeOutputs = readZeebe(reader, 'output');
  const connector = readConnectorMappings(reader);
  const parameters = reader.extensions('camunda', 'inputOutput');
  // Camunda 7 lists what a signal carries inside its definition.
  const payload = reader
    .children('signalEventDefinition')
    .flatMap((definition) => readPayload(reader, definition));
  return {
    inputs: [
      ...readDataObjects(reader),
      ...readDataAssociations(reader, 'dataInputAssociation'),
      ...readZeebe(reader, 'input'),
      ...readParameters(reader, parameters, 'inputParameter'),
      ...connector.inputs,
      ...payload,
    ],
    outputs: [
      ...readDataAssociations(reader, 'dataOutputAssociation'),
      ...zeebeOutputs,
      ...connector.outputs,
      ...readParameters(reader, parameters, 'outputParameter'),
    ],
    mergesResult: zeebeOutputs.length === 0 && connector.mergesResult,
  };
}

/** A connector's result is visible only to its outputs. The HTTP worker reads the variable `http`. */
function readConnectorMappings(
  reader: Reader,
): Pick<Common, 'inputs' | 'outputs' | 'mergesResult'> {
  const { lists = [], isHttp = false } = connectorParametersOf(reader) ?? {};
  const inputs = readParameters(reader, lists, 'inputParameter');
  const outputs = readParameters(reader, lists, 'outputParameter');
  const inHttp = ({ target, source }: Mapping): Mapping => ({
    target: ['http', ...target],
    source,
  });
  return {
    inputs: isHttp ? inputs.map(inHttp) : inputs,
    outputs,
    mergesResult: !isHttp && outputs.length === 0,
  };
}

/** A data object with an initial value is a local variable of its sub-process. */
function readDataObjects(reader: Reader): Mapping[] {
  const values = Object.entries(readInitialValues(reader));
  return values.map(([name, value]) => ({ target: [name], source: constant(value) }));
}

/** Camunda 7's `camunda:in` and `camunda:out`. */
export function readTransfers(reader: Reader, direction: 'in' | 'out', of: XmlElement): Transfer {
  const mappings: Mapping[] = [];
  let all: Transfer['all'] = false;
  for (const entry of reader.extensions('camunda', direction, of)) {
    const name = reader.attribute('source', entry);
    const juel = reader.attribute('sourceExpression', entry);
    const target = reader.attribute('target', entry) ?? name;
    const isLocal = reader.flag('local', false, entry);
    const source = name ? variable(name) : juel && reader.template(juel, entry);
    if (direction === 'out' && source && source.needs) {
      reader.fault('Java code cannot be called in camunda:out. Use an output parameter.', entry);
    }
    if (reader.attribute('variables', entry) === 'all') all = isLocal ? 'local' : true;
    else if (target && source) mappings.push({ target: [target], source, isLocal });
    else if (target ?? source) {
      reader.fault('The mapping needs a source and a target. Add both.', entry);
    }
  }
  return { all, mappings };
}

function readPayload(reader: Reader, definition: XmlElement): readonly Mapping[] {
  const { mappings } = readTransfers(reader, 'in', definition);
  for (const entry of reader.extensions('camunda', 'in', definition)) {
    if (reader.attribute('businessKey', entry) === undefined) continue;
    reader.warn('A signal carries no business key. Send it as a variable.', entry);
  }
  return mappings;
}

function readZeebe(reader: Reader, direction: 'input' | 'output'): Mapping[] {
  const entries = reader
    .extensions('zeebe', 'ioMapping')
    .flatMap((all) => children(all, direction));
  return entries.flatMap((entry) => {
    const [name, ...path] = reader.attribute('target', entry)?.split('.') ?? [];
    if (!name || path.includes('')) {
      reader.fault(`The ${direction} has no usable target. Name a variable.`, entry);
      return [];
    }
    const text = attribute(entry, 'source');
    // An input without `=` is text. Connector templates rely on that.
    const isText = direction === 'input' && !text?.trimStart().startsWith('=');
    const source = isText ? constant(text || null) : reader.formula(text ?? '', entry);
    return [{ target: [name, ...path], source: source ?? invalidExpression() }];
  });
}

function readParameters(reader: Reader, lists: XmlElement[], tag: string): Mapping[] {
  const entries = lists.flatMap((all) => children(all, tag));
  return entries.flatMap((entry) => {
    const name = reader.attribute('name', entry);
    if (name) return [{ target: [name], source: readValueIn(reader, entry) }];
    reader.fault('The parameter has no name. Give it one.', entry);
    return [];
  });
}

function readValueIn(reader: Reader, holder: XmlElement): Expression {
  const [structure] = holder.children;
  if (structure) return readStructure(reader, structure);
  const text = holder.text.trim();
  return text === '' ? constant(null) : reader.template(text, holder);
}

function readStructure(reader: Reader, xml: XmlElement): Expression {
  switch (xml.name) {
    case 'list': {
      const items = xml.children.map((item) => readStructure(reader, item));
      return combine('a list', items, ok);
    }
    case 'map': {
      const keys = xml.children.map((entry) => readKey(reader, entry));
      const entries = xml.children.map((entry) => readValueIn(reader, entry));
      return combine('a map', [...keys, ...entries], (values) => {
        const names = values.slice(0, keys.length).map((key) => textOf(key) ?? '');
        const pairs = names.map(
          (name, index) => [name, fromJson(values[keys.length + index] ?? null)] as const,
        );
        return ok(toJson(new Map(pairs)));
      });
    }
    case 'script':
      return reader.formulaIn(xml, 'scriptFormat') ?? constant(null);
    default:
      return readValueIn(reader, xml);
  }
}

function readKey(reader: Reader, entry: XmlElement): Expression {
  const key = attribute(entry, 'key') ?? '';
  return hasJuel(key) ? reader.label(key, entry) : constant(key);
}
