import type { RunScript, ScriptCall, ScriptOutcome } from '@millrace/contracts';

/** The work must let this pass. */
export class UnansweredScript {
  constructor(readonly call: ScriptCall) {}
}

/**
 * Runs pure work that calls scripts, without blocking. The work is stopped at the first script that
 * has no outcome yet, and started again when it has. Undefined if a script was not run.
 */
export async function withScripts<T>(
  work: (runScript: RunScript) => T,
  run: (call: ScriptCall) => Promise<ScriptOutcome | undefined>,
): Promise<T | undefined> {
  const outcomes: ScriptOutcome[] = [];
  for (;;) {
    let used = 0;
    try {
      return work((call) => {
        const outcome = outcomes[used++];
        if (!outcome) throw new UnansweredScript(call);
        return outcome;
      });
    } catch (error) {
      if (!(error instanceof UnansweredScript)) throw error;
      const outcome = await run(error.call);
      if (!outcome) return undefined;
      outcomes.push(outcome);
    }
  }
}
