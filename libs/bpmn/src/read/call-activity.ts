import { parseBoolean, type XmlElement } from '@millrace/xml';
import type { Expression } from '../expressions/expression';
import type { Specific, Transfer } from '../model/description';
import { localId } from './definitions';
import { readTransfers } from './mappings';
import type { Reader } from './reader';
import { readReference } from './reference';
import { readBusinessRuleTask, readScriptTask } from './tasks';
import { readUserTask } from './user-task';

const OWN_BUSINESS_KEY = /^[$#]\{\s*execution\.(process)?[bB]usinessKey\s*\}$/;

export function readCallActivity(reader: Reader): Specific {
  const zeebe = reader.extension('zeebe', 'calledElement');
  const called = reader.attribute('calledElement');
  const global = readGlobalTask(reader, zeebe ? undefined : reader.definitions.find(called));
  if (global) return global;

  // A call of a case is refused for that, and must not also be told that it names no process.
  const isCase = reader.xml.attributes.some(
    ({ name, value }) => name === 'caseRef' && value.trim(),
  );
  const isQualified = called !== undefined && /^[\w.-]+:[\w.-]+$/.test(called);
  const key =
    (zeebe && reader.attribute('processId', zeebe)) ?? (isQualified ? localId(called) : called);
  return {
    kind: 'callActivity',
    process: readReference(reader, key ?? (isCase ? 'case' : ''), 'calledElement', zeebe),
    passes: readTransfer(reader, 'in', zeebe, 'propagateAllParentVariables'),
    returns: readTransfer(reader, 'out', zeebe, 'propagateAllChildVariables'),
    returnsOnThrow: reader.extensions('camunda', 'out').length > 0,
    businessKey: readBusinessKey(reader),
  };
}

/** A call to a global task is read as if the call activity were that task. */
function readGlobalTask(reader: Reader, called: XmlElement | undefined): Specific | undefined {
  switch (called?.name) {
    case 'globalTask':
    case 'globalManualTask':
      return { kind: 'task' };
    case 'globalUserTask':
      return readUserTask(reader);
    case 'globalScriptTask':
      return readScriptTask(reader, called);
    case 'globalBusinessRuleTask':
      return readBusinessRuleTask(reader);
    default:
      return undefined;
  }
}

function readTransfer(
  reader: Reader,
  direction: 'in' | 'out',
  zeebe: XmlElement | undefined,
  zeebeFlag: string,
): Transfer {
  const { all, mappings } = readTransfers(reader, direction, reader.xml);
  if (zeebe) {
    const propagates = reader.flag(zeebeFlag, true, zeebe);
    // In Camunda 8 a child gets the inputs of the call activity, which are its local variables.
    const passesInputs = direction === 'in' && mappings.length === 0;
    return { all: propagates || (passesInputs && 'local'), mappings };
  }
  if (direction === 'in' && inheritsVariables(reader)) return { all: true, mappings };
  if (all || mappings.length > 0) return { all, mappings };
  reader.differs('callWithoutMappings');
  return { all: reader.rules.callWithoutMappings === 'all', mappings };
}

function inheritsVariables(reader: Reader): boolean {
  return parseBoolean(reader.vendorAttribute('camunda', 'inheritVariables') ?? '') === true;
}

function readBusinessKey(reader: Reader): Expression | undefined {
  const source = reader
    .extensions('camunda', 'in')
    .map((each) => reader.attribute('businessKey', each))
    .find(Boolean);
  return source === undefined || OWN_BUSINESS_KEY.test(source) ? undefined : reader.text(source);
}
