/** A call was abandoned, or no host accepted it. A write may or may not have been committed. */
export class DatabaseUnavailable extends Error {
  /** PostgreSQL's own code for a failed connection. TypeORM copies it to the errors that it wraps. */
  readonly code = '08006';
}

/** A failure on both IPv4 and IPv6 has a code and no message. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return (message || codeOf(error)).replace(/\.$/, '');
}

function codeOf(error: unknown): string {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : '';
}

/** The write depends on a read from before a restart, failover or restore. It was not stored. */
export function isOfPastEpoch(error: unknown): boolean {
  return codeOf(error) === '40001';
}

/**
 * Another writer committed first, or there was a deadlock. Reading again will show the other's
 * changes.
 */
export function isConflict(error: unknown): boolean {
  return ['23505', '40P01'].includes(codeOf(error));
}

/** The server rejected the statement's data, so the statement was certainly not committed. */
export function isRejection(error: unknown): boolean {
  return /^(22|23|40|54)[0-9A-Z]{3}$/.test(codeOf(error));
}

/** The server cannot read a stored value, because its files are damaged. */
export function isCorruption(error: unknown): boolean {
  return codeOf(error) === 'XX001';
}

/** The server failed for a reason that is not in the statement's data, such as a missing permission. */
export function isServerFault(error: unknown): boolean {
  return /^[0-9A-Z]{5}$/.test(codeOf(error)) && !isRejection(error);
}

/** A table, index or function that was to be created already exists. */
export function isNameTaken(error: unknown): boolean {
  return ['42P07', '42723'].includes(codeOf(error));
}

export function isReadOnly(error: unknown): boolean {
  return codeOf(error) === '25006';
}

export function isDiskFull(error: unknown): boolean {
  return codeOf(error) === '53100';
}

export function isOutOfConnections(error: unknown): boolean {
  return codeOf(error) === '53300';
}

/**
 * The server is unreachable, silent, starting, stopping, read-only, or out of a resource such as
 * disk.
 */
export function isOutage(error: unknown): boolean {
  if (
    /^(E(?!RR_)[A-Z_]+|(08|53|57|58)[0-9A-Z]{3}|25P0[34]|25006|55000|55P03)$/.test(codeOf(error))
  ) {
    return true;
  }
  // The driver gives its own errors no code.
  const lost = /^(Connection terminated|timeout exceeded|Client was closed|Client has encountered)/;
  return error instanceof Error && lost.test(error.message);
}
