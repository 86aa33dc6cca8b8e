import { HEADER_BYTES, writeHeader } from './text-array';

const BIGINT_OID = 20;
const VALUE_BYTES = 8;

/** A `bigint[]` in PostgreSQL's binary format. Undefined unless each value is an integer or missing. */
export function integerArray(values: readonly unknown[]): Buffer | undefined {
  let size = HEADER_BYTES;
  let hasNull = false;
  for (const value of values) {
    const isNull = value === null || value === undefined;
    if (!isNull && !Number.isSafeInteger(value)) return undefined;
    hasNull ||= isNull;
    size += isNull ? 4 : 4 + VALUE_BYTES;
  }

  const buffer = Buffer.allocUnsafe(size);
  let offset = writeHeader(buffer, BIGINT_OID, values.length, hasNull);
  for (const value of values) {
    if (typeof value !== 'number') {
      offset = buffer.writeInt32BE(-1, offset);
      continue;
    }
    offset = buffer.writeInt32BE(VALUE_BYTES, offset);
    offset = buffer.writeInt32BE(Math.floor(value / 2 ** 32), offset);
    offset = buffer.writeUInt32BE(value >>> 0, offset);
  }
  return buffer;
}
