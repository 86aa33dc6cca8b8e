import { clearAttempts, countAttempt, markAttempts, type Sql } from '@millrace/store';

/** The first attempt shares its process with other work. The two after it run alone. */
const MAX_ATTEMPTS = 3;
const MAX_UNCLEARED = 10_000;

/**
 * Finds the work that crashes its process. Work that may have been tried before is marked in the
 * database while it runs. Work that already has a mark is a suspect. Suspects run one at a time, so
 * that a crash is counted against the work that caused it, and not against other work.
 */
export class CrashGuard {
  /** Shared by the guards of one process, since a crash ends them all. */
  private static lastSuspect: Promise<unknown> = Promise.resolve();
  /** The marks of finished work that could not be removed, because the database was unavailable. */
  private readonly uncleared = new Set<string>();

  constructor(private readonly sql: Sql) {}

  /**
   * Marks the work, and returns the suspects. If the database cannot be written, the work runs
   * unmarked.
   */
  async mark(ids: string[]): Promise<Set<string>> {
    if (ids.length === 0) return new Set();
    await this.clear([]);
    return new Set(await markAttempts(this.sql, ids).catch(() => []));
  }

  /** Runs the work while no other suspect runs. It is told whether its attempts are used up. */
  alone<T>(id: string, work: (isExhausted: boolean) => Promise<T>): Promise<T> {
    const result = CrashGuard.lastSuspect.then(async () => {
      await this.clear([]);
      const attempt = await countAttempt(this.sql, id).catch(() => 1);
      return work(attempt > MAX_ATTEMPTS);
    });
    CrashGuard.lastSuspect = result.catch(() => undefined);
    return result;
  }

  /**
   * Removes the marks of work that has finished, or has failed for an outside reason such as an
   * outage.
   */
  async clear(ids: string[]): Promise<void> {
    const all = [...this.uncleared, ...ids];
    if (all.length === 0) return;
    this.uncleared.clear();
    try {
      await clearAttempts(this.sql, all);
    } catch {
      for (const id of all.slice(-MAX_UNCLEARED)) this.uncleared.add(id);
    }
  }
}
