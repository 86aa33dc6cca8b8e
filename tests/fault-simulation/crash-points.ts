import type { Database, Sql } from '@millrace/store';
import type { FaultPlan } from './fault-plan';

const WRITE = /\b(?:INSERT INTO|DELETE FROM|(?<!FOR |DO |KEY )UPDATE)\s+(\w+)/g;

export interface Crashable {
  hasCrashed: boolean;
  crash(): void;
}

/**
 * Lets the plan crash a replica just before or just after any of its commits. After the crash no
 * statement of that replica is sent, and no result reaches it. Its open transactions roll back.
 */
export function addCrashPoints(database: Database, replica: Crashable, plan: FaultPlan): void {
  function requireAlive(): void {
    if (!replica.hasCrashed) return;
    throw Object.assign(new Error('The replica has crashed'), { code: 'ECONNRESET' });
  }

  /** Says whether the replica is to crash after this commit. */
  function beforeCommit(tables: string[]): boolean {
    requireAlive();
    if (tables.length === 0) return false;
    const { fault } = plan.next('commit', [...new Set(tables)].sort().join());
    if (fault === 'crash before') replica.crash();
    requireAlive();
    return fault === 'crash after';
  }

  /** `beforeStatement` says whether the replica is to crash after the statement. */
  function watch(sql: Sql, beforeStatement: (tables: string[]) => boolean): Sql {
    const watched = (method: Sql['prepared']) => {
      return async (text: string, ...rest: [unknown[]]) => {
        const crashes = beforeStatement(Array.from(text.matchAll(WRITE), (match) => match[1]!));
        const rows = await method(text, ...rest);
        if (crashes) replica.crash();
        requireAlive();
        return rows;
      };
    };
    return {
      query: watched(sql.query.bind(sql)),
      prepared: watched(sql.prepared.bind(sql)),
    } as Sql;
  }

  const transaction = database.transaction.bind(database);
  Object.assign(database, watch(database, beforeCommit));
  database.transaction = async (work, ...options) => {
    requireAlive();
    let crashes = false;
    const result = await transaction(
      async (sql) => {
        const written: string[] = [];
        const inTransaction = watch(sql, (tables) => {
          requireAlive();
          written.push(...tables);
          return false;
        });
        const value = await work({ ...sql, ...inTransaction });
        crashes = beforeCommit(written);
        return value;
      },
      ...options,
    );
    if (crashes) replica.crash();
    requireAlive();
    return result;
  };
}
