import type { Element } from '@millrace/bpmn';
import { attempt, completeWith } from '../lifecycle/run';
import type { OpenWait } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import { extendCausation } from '../step/causation';
import { scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { type Answer, decisionFailed, reshape, resultOf } from './decision-result';
import { bind } from './reference';

export const businessRuleTask: Behaviour<'businessRuleTask'> = {
  perform({ id, decision }, step, token) {
    const { key, version, versionTag, deployedWith } = bind(step, decision, scopeOf(step, token));
    step.emit({
      type: 'DecisionRequested',
      elementId: id,
      token: token.id,
      requestId: step.nextWaitId(),
      decisionKey: key,
      decisionVersion: version,
      versionTag,
      deployedWith,
      chain: extendCausation(step, token),
    });
    return undefined;
  },
};

export function handleDecisionResult(
  step: Step,
  request: OpenWait<'decision'>,
  answer: Answer,
): void {
  const { elementId, id: requestId } = request;
  const token = step.token(request.token);
  step.emit({ type: 'DecisionEvaluated', elementId, requestId, evaluationId: answer.evaluationId });
  step.engine.batch.onWaitEnded(step, token);
  attempt(step, token, 'perform', () => {
    if (answer.error !== undefined) throw decisionFailed(answer.error);
    const task = step.elementOf(token) as Element<'businessRuleTask'>;
    const { rules } = step.process;
    const locals = task.readsRows
      ? { decisionResult: reshape(answer, 'resultList', rules) }
      : undefined;
    completeWith(step, token, resultOf(task, answer, rules), locals);
  });
}
