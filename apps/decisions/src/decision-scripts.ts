import { waitAtMost } from '@millrace/capacity';
import { type Caller, type RunScript, SCRIPTS_ARE_OFF } from '@millrace/contracts';
import { BackgroundRuns, ScriptPool, withScripts } from '@millrace/sandbox';

const LONGEST_WAIT_MS = 2000;

/** Runs evaluations that have JavaScript in them. */
export class DecisionScripts<T> {
  private readonly pool = new ScriptPool();
  private readonly runs = new BackgroundRuns<T>();

  constructor(private readonly areAllowed: boolean) {}

  /**
   * Undefined if there is no result yet. The request of an instance does not wait for a slow script,
   * because it shares its batch with others, and its outbox sends it again.
   */
  async run(
    { orgId, once }: Caller,
    isFromOutbox: boolean,
    work: (runScript: RunScript) => T,
  ): Promise<T | undefined> {
    if (!this.areAllowed) return work(() => SCRIPTS_ARE_OFF);
    if (!isFromOutbox || !once) return withScripts(work, (call) => this.pool.run(orgId, call));

    let isNew = false;
    let onSlow = (): void => undefined;
    const turnedSlow = new Promise<void>((resolve) => (onSlow = resolve));
    const run = this.runs.find(once.id, orgId, (isWanted) => {
      isNew = true;
      return withScripts(work, (call) => this.pool.run(orgId, call, { isWanted, onSlow }));
    });
    if (isNew) await waitAtMost(Promise.race([run.finished, turnedSlow]), LONGEST_WAIT_MS);
    if (run.result !== undefined) this.runs.forget(once.id);
    return run.result;
  }

  stop(): void {
    this.pool.stop();
  }
}
