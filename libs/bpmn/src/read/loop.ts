import type { XmlElement } from '@millrace/xml';
import { type Expression, variable } from '../expressions/expression';
import type { Loop, LoopEvent, MultiInstance } from '../model/loop';
import { collectionOf } from './data';
import { invalidExpression, type Reader } from './reader';
import { definitionsOf, readTrigger, referred } from './triggers';

export function readLoop(reader: Reader): Loop | undefined {
  const multiple = reader.child('multiInstanceLoopCharacteristics');
  if (multiple) return readMultiInstance(reader, multiple);

  const xml = reader.child('standardLoopCharacteristics');
  if (!xml) return undefined;
  const condition = reader.formulaIn(reader.child('loopCondition', xml));
  const maximum = reader.count('loopMaximum', 0, xml);
  if (!condition && reader.attribute('loopMaximum', xml) === undefined) {
    reader.fault('The loop would never end. Give it a condition or a maximum.', xml);
  }
  return {
    type: 'standard',
    condition,
    maximum,
    testsBefore: reader.flag('testBefore', false, xml),
  };
}

function readMultiInstance(reader: Reader, xml: XmlElement): MultiInstance {
  const zeebe = reader.extension('zeebe', 'loopCharacteristics', xml);
  const setting = (name: string): string | undefined => zeebe && reader.attribute(name, zeebe);

  const camunda = reader.vendorAttribute('camunda', 'collection', xml);
  const data = collectionOf(reader, reader.child('loopDataInputRef', xml)?.text);
  const collection =
    reader.formula(setting('inputCollection') ?? camunda, xml) ??
    (data === undefined ? undefined : variable(data));
  const cardinality = reader.formulaIn(reader.child('loopCardinality', xml));
  if (!collection && !cardinality) {
    reader.fault(
      'Nothing says how many instances to run. Give a collection or a cardinality.',
      xml,
    );
  }
  if (collection && cardinality) {
    reader.warn('The collection decides how many instances run. Remove the cardinality.', xml);
  }
  const count = collection ? undefined : cardinality?.constant;
  if (count !== undefined && !(Number.isSafeInteger(Number(count)) && Number(count) >= 0)) {
    reader.fault(
      `The cardinality is "${cardinality?.text}". Use a whole number of 0 or more.`,
      xml,
    );
  }

  return {
    type: 'multiInstance',
    isSequential: reader.flag('isSequential', false, xml),
    source: collection ?? cardinality ?? invalidExpression(),
    gives: collection ? 'collection' : 'cardinality',
    elementVariable:
      setting('inputElement') ??
      reader.vendorAttribute('camunda', 'elementVariable', xml) ??
      itemName(reader, xml, 'inputDataItem'),
    indexVariable: reader.vendorAttribute('camunda', 'elementIndexVariable', xml),
    firstCounter: readFirstCounter(reader, camunda !== undefined),
    output: readOutput(reader, xml, setting('outputCollection'), setting('outputElement')),
    completionCondition: reader.formulaIn(reader.child('completionCondition', xml)),
    events: readEvents(reader, xml),
  };
}

function readFirstCounter(reader: Reader, hasCamundaCollection: boolean): number {
  const { rules, definitions } = reader;
  if (rules.loopCounterStart !== 'byFile') return rules.loopCounterStart === 'zero' ? 0 : 1;
  return definitions.isForCamunda7 || hasCamundaCollection ? 0 : 1;
}

function itemName(reader: Reader, xml: XmlElement, tag: string): string | undefined {
  const item = reader.child(tag, xml);
  return item && (reader.attribute('name', item) ?? reader.attribute('id', item));
}

function readOutput(
  reader: Reader,
  xml: XmlElement,
  zeebeCollection: string | undefined,
  zeebeElement: string | undefined,
): MultiInstance['output'] {
  const collection =
    zeebeCollection ?? collectionOf(reader, reader.child('loopDataOutputRef', xml)?.text);
  const item = itemName(reader, xml, 'outputDataItem');
  const element: Expression | undefined =
    reader.formula(zeebeElement, xml) ?? (item === undefined ? undefined : variable(item));
  if (collection !== undefined && element) {
    const isPath = /^=?[\p{L}\d_\s.]+$/u.test(element.text) && element.names.length === 1;
    return { collection, element, variable: isPath ? element.names[0] : item };
  }
  if (collection !== undefined || zeebeElement !== undefined) {
    reader.fault(
      'An output collection and an output element need each other. Give both, or neither.',
      xml,
    );
  }
  return undefined;
}

function readEvents(reader: Reader, xml: XmlElement): LoopEvent[] {
  const eventsOf = (
    when: LoopEvent['when'],
    definitions: (XmlElement | undefined)[],
  ): LoopEvent[] =>
    definitions.flatMap((definition) => {
      const trigger = definition && readTrigger(reader, definition);
      return trigger ? [{ when, trigger }] : [];
    });
  const named = (name: string): XmlElement | undefined =>
    referred(reader, reader.attribute(name, xml), xml);

  switch (reader.attribute('behavior', xml)) {
    case 'None':
      return eventsOf('each', [named('noneBehaviorEventRef')]);
    case 'One':
      return eventsOf('first', [named('oneBehaviorEventRef')]);
    case 'Complex':
      return reader.children('complexBehaviorDefinition', xml).flatMap((behavior) => {
        const condition = reader.formulaIn(reader.child('condition', behavior));
        const event = reader.child('event', behavior);
        return event ? eventsOf(condition ?? 'each', definitionsOf(reader, event)) : [];
      });
    default:
      return [];
  }
}
