import type { CodeHost } from '@millrace/bpmn';
import { ok, refuse } from '@millrace/contracts';
import { runScript } from '@millrace/sandbox';
import { type Script, variablesFor } from '@millrace/scripts';

const EXECUTION = {
  id: '',
  processInstanceId: '',
  processDefinitionId: '',
  processBusinessKey: null,
  currentActivityId: null,
  currentActivityName: null,
  currentTransitionId: null,
  eventName: null,
};

/** Runs a flow's JavaScript condition at once, because a split chooses all its flows in one draw. */
export function scriptHost(scripts: ReadonlyMap<string, Script>): CodeHost {
  return {
    execution: () => EXECUTION,
    variables: () => ({}),
    apply: () => undefined,
    ask({ key }, { get, now, random }) {
      const script = scripts.get(key);
      if (!script) throw new Error(`The model has no script ${key}.`);
      const variables = variablesFor(script, get);
      const seed = String(random?.());
      const outcome = runScript({
        source: script.source,
        variables,
        execution: EXECUTION,
        now,
        seed,
      });
      return 'failure' in outcome
        ? refuse('unprocessable', 'SCRIPT_FAILED', outcome.failure)
        : ok(outcome.value);
    },
  };
}
