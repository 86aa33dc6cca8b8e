import { sizeOf } from '@millrace/contracts';
import { LRUCache } from 'lru-cache';

const MAX_BYTES = 32 * 1024 * 1024;
const BYTES_PER_RUN = 500;
const KEPT_MS = 5 * 60_000;

export interface BackgroundRun<T> {
  readonly fingerprint: string;
  /** Never rejects. */
  readonly finished: Promise<void>;
  result?: T;
}

/** Keeps work going after its request was refused, so that the repeated request finds the result. */
export class BackgroundRuns<T> {
  private readonly runs = new LRUCache<string, BackgroundRun<T>>({
    maxSize: MAX_BYTES,
    ttl: KEPT_MS,
    updateAgeOnGet: true,
  });

  /**
   * The run with this id, unless it was started with other inputs. Work that gives no result is
   * started again by the next request.
   */
  find(
    id: string,
    fingerprint: string,
    work: (isWanted: () => boolean) => Promise<T | undefined>,
  ): BackgroundRun<T> {
    const known = this.runs.get(id);
    if (known?.fingerprint === fingerprint) return known;
    // The work may ask before this function has stored the run.
    let isStored = false;
    const isWanted = (): boolean => !isStored || this.runs.peek(id) === run;
    const keep = (result: T | undefined): void => {
      run.result = result;
      if (!isWanted()) return;
      this.runs.delete(id);
      if (result !== undefined) this.runs.set(id, run, { size: BYTES_PER_RUN + sizeOf(result) });
    };
    const finished: Promise<void> = work(isWanted).then(keep, () => keep(undefined));
    const run: BackgroundRun<T> = { fingerprint, finished };
    this.runs.set(id, run, { size: BYTES_PER_RUN });
    isStored = true;
    return run;
  }

  forget(id: string): void {
    this.runs.delete(id);
  }
}
