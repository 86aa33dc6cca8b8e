import { parseBoolean } from '@millrace/xml';
import type { Reader } from './reader';

/** Reads `millrace:oneInstancePerKey` of a process or a start event. */
export function readOnePerKey(reader: Reader): boolean | undefined {
  const text = reader.vendorAttribute('millrace', 'oneInstancePerKey');
  if (text === undefined) return undefined;
  const flag = parseBoolean(text);
  if (flag === undefined) reader.fault('Set millrace:oneInstancePerKey to true or false.');
  return flag;
}
