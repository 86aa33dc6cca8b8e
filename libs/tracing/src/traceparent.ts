const TRACEPARENT =
  /^(?!ff)([\da-f]{2})-((?!0{32})[\da-f]{32})-((?!0{16})[\da-f]{16})-([\da-f]{2})(-.*)?$/;

/** The fields of a W3C `traceparent`. */
export interface TraceIds {
  traceId: string;
  spanId: string;
  traceFlags: number;
}

export function parseTraceparent(given: unknown): TraceIds | undefined {
  const match = typeof given === 'string' ? TRACEPARENT.exec(given) : null;
  const [, version, traceId, spanId, flags = '', furtherFields] = match ?? [];
  // Only a later version of the standard may add fields.
  if (!traceId || !spanId || (version === '00' && furtherFields)) return undefined;
  return { traceId, spanId, traceFlags: parseInt(flags, 16) };
}

export function formatTraceparent({ traceId, spanId, traceFlags }: TraceIds): string {
  return `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, '0')}`;
}

/**
 * Normalises a caller's value to the form that is stored and passed on. An invalid value is
 * ignored, as the standard says.
 */
export function readTraceparent(given: unknown): string | undefined {
  const ids = parseTraceparent(given);
  return ids && formatTraceparent(ids);
}
