import { isActivity, readKind } from '../kinds';
import type { Common, ElementDescription } from '../model/description';
import { readBatchOf } from './batch';
import { reportUnhandledExtensions } from './extensions';
import { readListeners } from './listeners';
import { readLoop } from './loop';
import { readMappings } from './mappings';
import type { Reader } from './reader';

const MAX_QUANTITY = 1000;

/** Undefined for an element that no token can reach, such as a lane or an annotation. */
export function readElement(
  reader: Reader,
  parentId: string | null,
): ElementDescription | undefined {
  const specific = readKind(reader);
  if (!specific) return undefined;
  const common: Common = {
    ...reader.described(),
    tag: reader.xml.name,
    parentId,
    defaultFlowId: reader.attribute('default'),
    ...readMappings(reader),
    listeners: readListeners(reader, specific),
    loop: isActivity(specific) ? readLoop(reader) : undefined,
    batch: isActivity(specific) ? readBatchOf(reader) : undefined,
    startQuantity: readQuantity(reader, 'startQuantity'),
    completionQuantity: readQuantity(reader, 'completionQuantity'),
    isForCompensation: reader.flag('isForCompensation', false),
  };
  reportUnhandledExtensions(reader);
  return { ...common, ...specific };
}

function readQuantity(reader: Reader, name: string): number {
  const quantity = reader.count(name, 1) ?? 1;
  if (quantity > MAX_QUANTITY) {
    reader.fault(`${name} is above ${MAX_QUANTITY}. Use a multi-instance activity.`);
  }
  return quantity;
}
