function codeOf(error: unknown): string {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : '';
}

/** The write depends on a read from before a restart, failover or restore. It was not stored. */
export function isOfPastEpoch(error: unknown): boolean {
  return codeOf(error) === '40001';
}

/** Another writer came first, or in the way. Looking again will show what it did. */
export function isConflict(error: unknown): boolean {
  return ['23505', '40P01'].includes(codeOf(error));
}

/** The server refused what the statement holds, and so certainly did not commit it. */
export function isRejection(error: unknown): boolean {
  return /^(22|23|40|54)[0-9A-Z]{3}$/.test(codeOf(error));
}

/** A table, index or function that was to be made exists. */
export function isNameTaken(error: unknown): boolean {
  return ['42P07', '42723'].includes(codeOf(error));
}

/** The server is away, starting, stopping or out of resources. */
export function isOutage(error: unknown): boolean {
  if (/^(E(?!RR_)[A-Z_]+|(08|53|57)[0-9A-Z]{3}|25P03|25006|55000)$/.test(codeOf(error))) {
    return true;
  }
  // The driver gives its own errors no code.
  const lost =
    /^(Connection terminated|timeout exceeded|Query read timeout|Client has encountered)/;
  return error instanceof Error && lost.test(error.message);
}
