import { waitAtMost } from '@millrace/capacity';
import { type Caller, type RunScript, SCRIPTS_ARE_OFF } from '@millrace/contracts';
import { BackgroundRuns, SCRIPT_WAIT_MS, ScriptPool, withScripts } from '@millrace/sandbox';

/** Runs evaluations that have JavaScript in them. */
export class DecisionScripts<T> {
  private readonly pool = new ScriptPool();
  private readonly runs = new BackgroundRuns<T>();

  constructor(private readonly areAllowed: boolean) {}

  /**
   * Undefined if there is no result yet. The request of an instance waits only briefly, because it
   * shares its batch with others, and its outbox sends it again.
   */
  async run(
    { orgId, once }: Caller,
    isFromOutbox: boolean,
    work: (runScript: RunScript) => T,
  ): Promise<T | undefined> {
    if (!this.areAllowed) return work(() => SCRIPTS_ARE_OFF);
    const evaluate = (isWanted?: () => boolean): Promise<T | undefined> =>
      withScripts(work, (call) => this.pool.run(orgId, call, isWanted));
    if (!isFromOutbox || !once) return evaluate();

    const run = this.runs.find(once.id, orgId, evaluate);
    await waitAtMost(run.finished, SCRIPT_WAIT_MS);
    if (run.result !== undefined) this.runs.forget(once.id);
    return run.result;
  }

  stop(): void {
    this.pool.stop();
  }
}
