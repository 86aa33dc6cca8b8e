import { type Element, type ResultShape, withEntry } from '@millrace/bpmn';
import type { InstanceCommand, Json, Variables } from '@millrace/contracts';
import { fromJson, isContext, toJson } from '@millrace/feel';
import { attempt, complete } from '../lifecycle/run';
import type { OpenWait } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import { extendCausation } from '../step/causation';
import { scopeOf } from '../step/evaluate';
import { IncidentCause, withAdvice } from '../step/incident-cause';
import type { Step } from '../step/step';
import { bind } from './reference';

type Answer = Extract<InstanceCommand, { type: 'decisionEvaluated' }>;

export const businessRuleTask: Behaviour<'businessRuleTask'> = {
  perform({ id, decision }, step, token) {
    const { key, version, deployedWith } = bind(step, decision, scopeOf(step, token));
    step.emit({
      type: 'DecisionRequested',
      elementId: id,
      token: token.id,
      requestId: step.nextWaitId(),
      decisionKey: key,
      decisionVersion: version,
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
    if (answer.error !== undefined) throw failed(answer.error);
    complete(step, token, resultOf(step.elementOf(token) as Element<'businessRuleTask'>, answer));
  });
}

function failed(reason: string): IncidentCause {
  return new IncidentCause('DECISION_FAILED', withAdvice(`The decision failed. ${reason}`));
}

/**
 * Without a result variable, each output is a variable. A single value is named by its output, or
 * else by the decision's id.
 */
function resultOf(task: Element<'businessRuleTask'>, answer: Answer): Variables {
  const { result = null, outputName } = answer;
  if (task.resultVariable !== undefined) {
    return { [task.resultVariable]: task.shape ? reshape(result, task.shape, outputName) : result };
  }
  const value = fromJson(result);
  if (isContext(value)) {
    return Object.fromEntries([...value].map(([n, entry]) => [n, toJson(entry)]));
  }
  const { constant } = task.decision.key;
  return { [outputName ?? (typeof constant === 'string' ? constant : task.id)]: result };
}

/** Camunda 7 treats every result as rows of named entries, and then selects from those. */
function reshape(result: Json, shape: ResultShape, outputName: string | undefined): Json {
  const hits = result === null ? [] : [result].flat();
  if (hits.length > 1 && (shape === 'singleEntry' || shape === 'singleResult')) {
    throw failed(`It has ${hits.length} results, but ${shape} allows only one.`);
  }
  const rows = hits.map((hit) => {
    if (shape === 'singleEntry' || shape === 'collectEntries') return onlyEntry(hit, outputName);
    return outputName === undefined ? hit : withEntry(null, [outputName], hit);
  });
  return shape === 'collectEntries' || shape === 'resultList' ? rows : (rows[0] ?? null);
}

function onlyEntry(hit: Json, outputName: string | undefined): Json {
  const value = fromJson(hit);
  if (outputName !== undefined || !isContext(value) || value.size !== 1) return hit;
  const [entry = null] = value.values();
  return toJson(entry);
}
