const TEXT_OID = 25;
export const HEADER_BYTES = 20;
const MAX_COPIED_LENGTH = 48;

/**
 * A `text[]` in PostgreSQL's binary format. Nothing is escaped or parsed on the way, which doubles
 * the rate of large inserts.
 */
export function textArray(values: readonly (string | null)[]): Buffer {
  let size = HEADER_BYTES;
  for (const value of values) size += 4 + (value === null ? 0 : Buffer.byteLength(value));

  const buffer = Buffer.allocUnsafe(size);
  let offset = writeHeader(buffer, TEXT_OID, values.length, values.includes(null));
  for (const value of values) {
    const length = value === null ? -1 : write(buffer, value, offset + 4);
    offset = buffer.writeInt32BE(length, offset) + Math.max(length, 0);
  }
  return buffer;
}

/** Writes the header of a one-dimensional array, and returns the offset of its first value. */
export function writeHeader(buffer: Buffer, oid: number, length: number, hasNull: boolean): number {
  let offset = 0;
  for (const field of [1, Number(hasNull), oid, length, 1]) {
    offset = buffer.writeInt32BE(field, offset);
  }
  return offset;
}

/** Most values are short ids, which a loop copies faster than a call into Node's native code. */
function write(buffer: Buffer, text: string, offset: number): number {
  if (text.length > MAX_COPIED_LENGTH) return buffer.write(text, offset);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return buffer.write(text, offset);
    buffer[offset + index] = code;
  }
  return text.length;
}

/**
 * The SQL for such an array parameter, with its length hidden from the planner. If the planner saw
 * a short array, it would plan a prepared statement again on each call.
 */
export function arrayAt(position: number): string {
  return `(SELECT $${position}::text[])::text[]`;
}
