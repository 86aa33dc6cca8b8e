import type { Element } from '@millrace/bpmn';
import type { InstanceCommand, Variables } from '@millrace/contracts';
import { raiseIncident } from '../lifecycle/incidents';
import { attempt, complete } from '../lifecycle/run';
import { localsOf } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import { branchChain, narrowChain } from '../step/chain';
import { evaluateName, scopeOf } from '../step/evaluate';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { applyMappings, unlessEmpty } from '../step/variables';
import { throwError } from '../triggers/error';
import type { Behaviour } from './behaviour';
import { bind } from './reference';

type ChildEnded = Extract<InstanceCommand, { type: 'childEnded' }>;

export const callActivity: Behaviour<'callActivity'> = {
  perform({ id, process, passes, businessKey }, step, token) {
    const scope = scopeOf(step, token);
    const { key, version, deployedWith } = bind(step, process, scope);
    const mapped = applyMappings(step, passes.mappings, scope);
    // Camunda 8 says what a child gets by the inputs of the call, which are its local variables.
    const variables = passes.all || passes.mappings.length > 0 ? mapped : localsOf(token);
    const ownKey = businessKey && evaluateName(businessKey, scope);
    const chain = branchChain(step, token);
    step.emit({
      type: 'ProcessCalled',
      elementId: id,
      token: token.id,
      callId: step.nextWaitId(),
      childId: step.context.newId(),
      processKey: key,
      processVersion: version,
      deployedWith,
      businessKey: ownKey ?? step.state.businessKey ?? undefined,
      passesAll: passes.all,
      variables: unlessEmpty(variables),
      chain,
      spread: chain.spread > 1 ? chain.spread : undefined,
    });
    return undefined;
  },
};

export function takeChildEnding(step: Step, call: OpenWait<'call'>, ending: ChildEnded): void {
  const token = endCall(step, call, ending.status);
  narrowChain(step, call.elementId, call.spread ?? 1);

  if (ending.status === 'failed') {
    const { errorCode: code, errorMessage: message, variables } = ending;
    return throwError(step, token, { code, message, variables });
  }
  attempt(step, token, 'perform', () => {
    if (ending.status === 'cancelled') {
      const message = `The called instance ${call.childId} was cancelled.`;
      throw new Obstacle('CALL_CANCELLED', `${message} Resolve this incident to call it again.`);
    }
    complete(step, token, returned(step, token, { ...call.passed, ...ending.variables }));
  });
}

export function takeRefusal(step: Step, call: OpenWait<'call'>, reason: string): void {
  const token = endCall(step, call, 'refused');
  const message = `The process could not be called. ${reason} Then resolve this incident.`;
  raiseIncident(step, token, 'perform', new Obstacle('CALL_REFUSED', message));
}

function endCall(
  step: Step,
  { elementId, id: callId, childId, token }: OpenWait<'call'>,
  status: ChildEnded['status'] | 'refused',
): Token {
  step.emit({ type: 'CallEnded', elementId, callId, childId, status });
  return step.token(token);
}

function returned(step: Step, token: Token, ofChild: Variables): Variables | undefined {
  const call = step.elementOf(token) as Element<'callActivity'>;
  const { all, mappings } = call.returns;
  // A child that got everything holds, beside what it wrote, what this token sees.
  const scope = scopeOf(step, call.passes.all ? token : undefined, ofChild);
  const mapped = applyMappings(step, mappings, scope);
  if (all || !call.mergesResult) return { ...ofChild, ...mapped };

  const output = call.loop?.type === 'multiInstance' ? call.loop.output?.variable : undefined;
  const collects = output !== undefined && Object.hasOwn(ofChild, output);
  return collects ? { [output]: ofChild[output] ?? null, ...mapped } : mapped;
}
