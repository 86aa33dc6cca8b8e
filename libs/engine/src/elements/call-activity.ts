import type { InstanceCommand } from '@millrace/contracts';
import { raiseIncident } from '../lifecycle/incidents';
import { attempt, completeWith } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import { branchChain, narrowChain } from '../step/chain';
import { evaluateName, scopeOf } from '../step/evaluate';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { unlessEmpty } from '../step/variables';
import { throwError } from '../triggers/error';
import type { Behaviour } from './behaviour';
import { passed, returned, returnedOnThrow } from './call-variables';
import { bind } from './reference';

type ChildEnded = Extract<InstanceCommand, { type: 'childEnded' }>;

export const callActivity: Behaviour<'callActivity'> = {
  perform({ id, process, passes, businessKey }, step, token) {
    const scope = scopeOf(step, token);
    const { key, version, deployedWith } = bind(step, process, scope);
    const variables = passed(step, token, passes);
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
      passesAll: passes.all === true,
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
    const { errorCode: code, errorMessage: message } = ending;
    const variables = { ...returnedOnThrow(step, call, ending.written), ...ending.variables };
    return throwError(step, token, { code, message, variables });
  }
  attempt(step, token, 'perform', () => {
    if (ending.status === 'cancelled') {
      const message = `The called instance ${call.childId} was cancelled.`;
      throw new Obstacle('CALL_CANCELLED', `${message} Resolve this incident to call it again.`);
    }
    const { result, locals } = returned(step, call, ending.variables);
    completeWith(step, token, result, unlessEmpty(locals));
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
