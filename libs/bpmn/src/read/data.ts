/** The standard's own data flow. Each data object, property, input and output is a variable. */
import type { XmlElement } from '@millrace/xml';
import { variable } from '../expressions/expression';
import type { Mapping } from '../model/description';
import type { Reader } from './reader';

type Direction = 'dataInputAssociation' | 'dataOutputAssociation';

/** The target that bpmn.io gives an association that is only drawn, and moves no data. */
const PLACEHOLDER = '__targetRef_placeholder';

export function readDataAssociations(reader: Reader, direction: Direction): Mapping[] {
  return reader
    .children(direction)
    .filter((association) => !isForLoopCollection(reader, association))
    .flatMap((association) => readAssociation(reader, association));
}

/** The variable that a reference to data means. */
export function variableOf(reader: Reader, reference: string | undefined): string | undefined {
  const item = reader.definitions.find(reference);
  if (!item) return reference?.trim() || undefined;
  if (item.name === 'dataStoreReference') return undefined;
  const object = reader.definitions.find(reader.attribute('dataObjectRef', item));
  const name = (object && reader.attribute('name', object)) ?? reader.attribute('name', item);
  return name === PLACEHOLDER ? undefined : (name ?? reader.attribute('id', object ?? item));
}

/** The variable behind a loop's data input or output, through the association if it has one. */
export function collectionOf(reader: Reader, reference: string | undefined): string | undefined {
  const id = reference?.trim();
  if (!id) return undefined;
  for (const association of reader.children('dataInputAssociation')) {
    const [source, target] = endsOf(reader, association);
    if (target === id) return variableOf(reader, source);
  }
  for (const association of reader.children('dataOutputAssociation')) {
    const [source, target] = endsOf(reader, association);
    if (source === id) return variableOf(reader, target);
  }
  return variableOf(reader, id);
}

function endsOf(reader: Reader, association: XmlElement): (string | undefined)[] {
  return ['sourceRef', 'targetRef'].map((tag) => reader.child(tag, association)?.text.trim());
}

/** Whether the association moves a loop's whole collection, and not a value per inner instance. */
function isForLoopCollection(reader: Reader, association: XmlElement): boolean {
  const loop = reader.child('multiInstanceLoopCharacteristics');
  if (!loop) return false;
  const [source, target] = endsOf(reader, association);
  const isInput = association.name === 'dataInputAssociation';
  const reference = reader.child(isInput ? 'loopDataInputRef' : 'loopDataOutputRef', loop);
  return reference !== undefined && reference.text.trim() === (isInput ? target : source);
}

function readAssociation(reader: Reader, association: XmlElement): Mapping[] {
  const [from, to] = endsOf(reader, association).map((end) => variableOf(reader, end));
  if (to === undefined) return [];

  const assignments = reader.children('assignment', association);
  if (assignments.length > 0) {
    return assignments.flatMap((assignment) => {
      const source = reader.formulaIn(reader.child('from', assignment));
      const path = reader.child('to', assignment)?.text.trim().split('.') ?? [];
      // `to` names the target itself, by name or id, or a path into it.
      return source ? [{ target: [to, ...path.slice(1)], source }] : [];
    });
  }
  const transformation = reader.formulaIn(reader.child('transformation', association));
  if (transformation) return [{ target: [to], source: transformation }];
  if (from === undefined || from === to) return [];
  return [{ target: [to], source: variable(from), skipsNull: true }];
}
