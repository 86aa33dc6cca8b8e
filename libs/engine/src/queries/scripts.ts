import type { Process } from '@millrace/bpmn';
import type { InstanceCommand, ScriptCall, TaskProperties } from '@millrace/contracts';
import { variablesFor } from '@millrace/scripts';
import { isBusy } from '../lifecycle/postponement';
import { localsOf, lookUpVariable, visibleTo } from '../state/scopes';
import type { InstanceState, OpenWait } from '../state/state';
import { executionOf } from '../step/code-changes';
import { describeExecution } from '../step/code-host';

export interface PendingScript {
  waitId: string;
  /** Undefined if the process no longer has the script. */
  call?: ScriptCall;
}

/**
 * The script that a `continue` command needs the outcome of. The host runs it, and gives the outcome
 * to `decide` as the command's `script`.
 */
export function pendingScript(
  process: Process,
  state: InstanceState,
  command: InstanceCommand,
  now: number,
): PendingScript | undefined {
  if (command.type !== 'continue' || !isBusy(state)) return undefined;
  if (state.postponed?.after !== command.after) return undefined;
  for (const work of state.postponed.urgent) {
    const wait = 'waitId' in work ? state.waits.get(work.waitId) : undefined;
    if (wait?.kind === 'evaluation') {
      return { waitId: wait.id, call: callOf(process, state, wait, now) };
    }
  }
  return undefined;
}

function callOf(
  process: Process,
  state: InstanceState,
  { id, key, token: tokenId, place = {} }: OpenWait<'evaluation'>,
  now: number,
): ScriptCall | undefined {
  const script = process.scripts.get(key);
  const token = state.tokens.get(place.scope ?? tokenId);
  if (!script || !token) return undefined;
  const stored = script.readsAny
    ? visibleTo(token)
    : variablesFor(script, (name) => lookUpVariable(token, name));
  const locals = localsOf(place.task ? token : executionOf(process, token));
  return {
    source: script.source,
    variables: { ...stored, ...place.variables },
    locals: Object.keys(locals).filter((name) => Object.hasOwn(stored, name)),
    execution: describeExecution(process, state, token, place.eventName),
    task: place.task as TaskProperties | undefined,
    ignoresValue: place.ignoresValue,
    now,
    seed: id,
  };
}
