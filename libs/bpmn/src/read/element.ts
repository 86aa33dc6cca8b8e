import type { Common, ElementDescription, Specific } from '../model/description';
import { isActivity } from '../model/kinds';
import { readBatchOf } from './batch';
import { readCallActivity } from './call-activity';
import { readBoundaryEvent, readCatchEvent, readStartEvent, readThrowEvent } from './events';
import { reportUnread } from './extensions';
import { readComplexGateway, readEventBasedGateway } from './gateways';
import { readLoop } from './loop';
import { readMappings } from './mappings';
import type { Reader } from './reader';
import { readAdHocSubProcess, readSubProcess } from './sub-processes';
import * as tasks from './tasks';
import { readUserTask } from './user-task';

const READERS = new Map<string, (reader: Reader) => Specific>([
  ['startEvent', readStartEvent],
  ['intermediateCatchEvent', readCatchEvent],
  ['boundaryEvent', readBoundaryEvent],
  ['intermediateThrowEvent', (reader) => readThrowEvent(reader, 'intermediateThrowEvent')],
  ['endEvent', (reader) => readThrowEvent(reader, 'endEvent')],
  ['task', () => ({ kind: 'task' })],
  ['manualTask', () => ({ kind: 'task' })],
  ['serviceTask', tasks.readServiceTask],
  ['sendTask', tasks.readSendTask],
  ['receiveTask', tasks.readReceiveTask],
  ['userTask', readUserTask],
  ['scriptTask', tasks.readScriptTask],
  ['businessRuleTask', tasks.readBusinessRuleTask],
  ['callActivity', readCallActivity],
  ['subProcess', readSubProcess],
  ['transaction', () => ({ kind: 'transaction' })],
  ['adHocSubProcess', readAdHocSubProcess],
  ['exclusiveGateway', () => ({ kind: 'exclusiveGateway' })],
  ['parallelGateway', () => ({ kind: 'parallelGateway' })],
  ['inclusiveGateway', () => ({ kind: 'inclusiveGateway' })],
  ['complexGateway', readComplexGateway],
  ['eventBasedGateway', readEventBasedGateway],
]);

const MAX_QUANTITY = 1000;

/** Undefined for what no token can reach, such as a lane or an annotation. */
export function readElement(
  reader: Reader,
  parentId: string | null,
): ElementDescription | undefined {
  const specific = READERS.get(reader.xml.name)?.(reader);
  if (!specific) return undefined;
  const common: Common = {
    ...reader.described(),
    tag: reader.xml.name,
    parentId,
    defaultFlowId: reader.attribute('default'),
    ...readMappings(reader),
    loop: isActivity(specific) ? readLoop(reader) : undefined,
    batch: isActivity(specific) ? readBatchOf(reader) : undefined,
    startQuantity: readQuantity(reader, 'startQuantity'),
    completionQuantity: readQuantity(reader, 'completionQuantity'),
    isForCompensation: reader.flag('isForCompensation', false),
  };
  reportUnread(reader);
  return { ...common, ...specific };
}

function readQuantity(reader: Reader, name: string): number {
  const quantity = reader.count(name, 1) ?? 1;
  if (quantity > MAX_QUANTITY) {
    reader.fault(`${name} is above ${MAX_QUANTITY}. Use a multi-instance activity.`);
  }
  return quantity;
}
