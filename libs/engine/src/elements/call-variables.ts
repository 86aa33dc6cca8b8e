/** The variables that cross between a call activity and the instance that it calls. */
import type { Element, Transfer } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { localsOf } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import { scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { applyMappings, partition } from '../step/variables';

type Call = Element<'callActivity'>;

interface Returned {
  result: Variables;
  /** Visible only to the call activity's output mappings. */
  locals: Variables;
}

/** The variables that the child gets in addition to, or instead of, those that the token sees. */
export function variablesForChild(
  step: Step,
  token: Token,
  { all, mappings }: Transfer,
): Variables {
  const mapped = applyMappings(step, mappings, scopeOf(step, token));
  return all === 'local' ? { ...localsOf(token), ...mapped } : mapped;
}

/** `ofChild` are the variables that were passed to the child, and those that it has written. */
export function variablesFromChild(step: Step, token: Token, ofChild: Variables): Returned {
  const call = step.elementOf(token) as Call;
  const { all, mappings } = call.returns;
  // A child that got all variables has those that this token sees, plus those that it wrote.
  const visibleFrom = call.passes.all === true ? token : undefined;
  const [locals, mapped] = partition(
    applyMappings(step, mappings, scopeOf(step, visibleFrom, ofChild)),
    (name) => mappings.some(({ target, isLocal }) => isLocal && target[0] === name),
  );
  if (all === 'local') return { result: mapped, locals: { ...ofChild, ...locals } };
  if (all || !call.mergesResult) return { result: { ...ofChild, ...mapped }, locals };
  const output = call.loop?.type === 'multiInstance' ? call.loop.output?.variable : undefined;
  const [collected] = partition(ofChild, (name) => name === output);
  return { result: { ...collected, ...mapped }, locals };
}

/** The variables for the handler of an error or an escalation that the child has thrown. */
export function returnedOnThrow(
  step: Step,
  wait: OpenWait<'call'>,
  written?: Variables,
): Variables | undefined {
  if (!(step.elementOf(wait) as Call).returnsOnThrow) return undefined;
  try {
    return variablesFromChild(step, step.token(wait.token), { ...wait.passed, ...written }).result;
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    // The child ended before it set what a mapping needs. The handler must still run.
    return undefined;
  }
}
