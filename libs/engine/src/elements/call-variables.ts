/** The variables that cross between a call activity and the instance that it calls. */
import type { Element, Transfer } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { localsOf } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import { scopeOf } from '../step/evaluate';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { applyMappings, partition } from '../step/variables';

type Call = Element<'callActivity'>;

interface Returned {
  result: Variables;
  /** For the call activity's output mappings alone. */
  locals: Variables;
}

/** What the child gets beyond what the token sees, or in its place. */
export function passed(step: Step, token: Token, { all, mappings }: Transfer): Variables {
  const mapped = applyMappings(step, mappings, scopeOf(step, token));
  // Camunda 8 says what a child gets by the inputs of the call, which are its local variables.
  const passesLocals = all === 'local' || (!all && mappings.length === 0);
  return passesLocals ? { ...localsOf(token), ...mapped } : mapped;
}

export function returned(step: Step, wait: OpenWait<'call'>, written?: Variables): Returned {
  const call = step.elementOf(wait) as Call;
  const { all, mappings } = call.returns;
  const ofChild = { ...wait.passed, ...written };
  // A child that got everything holds, beside what it wrote, what this token sees.
  const seer = call.passes.all === true ? step.token(wait.token) : undefined;
  const [locals, mapped] = partition(
    applyMappings(step, mappings, scopeOf(step, seer, ofChild)),
    (name) => mappings.some(({ target, isLocal }) => isLocal && target[0] === name),
  );
  if (all === 'local') return { result: mapped, locals: { ...ofChild, ...locals } };
  if (all || !call.mergesResult) return { result: { ...ofChild, ...mapped }, locals };
  const output = call.loop?.type === 'multiInstance' ? call.loop.output?.variable : undefined;
  const [collected] = partition(ofChild, (name) => name === output);
  return { result: { ...collected, ...mapped }, locals };
}

/** What goes to the handler of an error or an escalation that has come up from the child. */
export function returnedOnThrow(
  step: Step,
  wait: OpenWait<'call'>,
  written?: Variables,
): Variables | undefined {
  if (!(step.elementOf(wait) as Call).returnsOnThrow) return undefined;
  try {
    return returned(step, wait, written).result;
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    // The child stopped short of what a mapping needs. The handler is to run all the same.
    return undefined;
  }
}
