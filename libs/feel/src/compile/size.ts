const BYTES_PER_EXPRESSION = 800;
const BYTES_PER_TOKEN = 110;
const TOKEN = /"[^"]*"|[\p{L}\p{N}_]+|\S/gu;

/** Estimates the memory that an expression takes once it is compiled. */
export function compiledSizeOf(source: string): number {
  const tokens = source.match(TOKEN)?.length ?? 0;
  return BYTES_PER_EXPRESSION + BYTES_PER_TOKEN * tokens + source.length;
}
