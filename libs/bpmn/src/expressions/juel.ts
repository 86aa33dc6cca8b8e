/** Runs JUEL for a process. */
import { type Json, type JsonObject, limits, ok, refuse, type Result } from '@millrace/contracts';
import { Evaluation, fromJson, toJson, type Value } from '@millrace/feel';
import {
  type BeanCall,
  type CallSite,
  type Juel,
  JuelFailure,
  type JuelHost,
} from '@millrace/juel';
import { abbreviate, keepEnd } from '@millrace/text';
import { Draft } from './execution-objects';
import type { Expression, ExpressionScope, WorkerNeed } from './expression';

type Work = (draft: Draft, evaluation: Evaluation, host: JuelHost) => Value;

/** Without a `topic`, the job of a bean call has the topic `bean.method`. */
export function fromJuel(juel: Juel, text: string, topic?: string): Expression {
  const { names, calls, constant } = juel;
  const callBean = (call: BeanCall, draft: Draft): Value => {
    const job = { topic: topic ?? topicOf(call), headers: headersOf(call) };
    const answer = draft.host.ask({ key: call.source, names, job }, draft.scope);
    if (answer.ok) return fromJson(answer.value);
    throw new JuelFailure(answer.problem.message);
  };
  return {
    text,
    names,
    constant: constant && toJson(constant.value),
    needs: calls.length > 0 ? 'worker' : undefined,
    workers: calls.length > 0 ? calls.map((call) => needOf(call, topic)) : undefined,
    evaluate: (scope) => run(scope, juel.run, callBean),
  };
}

/**
 * The arguments of a call that is a task's whole job. A call inside them is described and not made,
 * because the task has only one job.
 */
export function argumentsOf(juel: Juel, text: string): Expression {
  const work: Work = (...given) => juel.wholeCall?.args(...given) ?? [];
  const describe = (call: BeanCall): Value => fromJson(headersOf(call));
  return { text, names: juel.names, evaluate: (scope) => run(scope, work, describe) };
}

function run(
  scope: ExpressionScope,
  work: Work,
  callBean: (call: BeanCall, draft: Draft) => Value,
): Result<Json> {
  const draft = new Draft(scope);
  const evaluation = new Evaluation(scope);
  const host: JuelHost = {
    requiresVariables: scope.requiresVariables,
    hasLenientArithmetic: scope.rules?.juelArithmetic !== 'java',
    object: (name) => draft.object(name),
    callBean: (call) => callBean(call, draft),
  };
  try {
    const result = evaluation.attempt(() => work(draft, evaluation, host));
    if (!result.ok) return result;
    if (draft.changes) draft.host.apply(draft.changes);
    return ok(toJson(result.value));
  } catch (error) {
    if (!(error instanceof JuelFailure)) throw error;
    return refuse('unprocessable', 'JUEL_ERROR', `It failed: ${error.message.replace(/\.$/, '')}.`);
  } finally {
    scope.meter?.spendSteps(evaluation.steps);
  }
}

function topicOf({ bean, method }: Omit<BeanCall, 'args'>): string {
  const [root] = /^[\p{L}\d_$]+/u.exec(bean ?? '') ?? [];
  return keepEnd(root ? `${root}.${method}` : method, limits.nameLength);
}

function headersOf({ source, bean, method, args }: BeanCall): JsonObject {
  return { expression: `\${${source}}`, bean, method, arguments: toJson(args) };
}

function needOf(call: CallSite, topic = topicOf(call)): WorkerNeed {
  const source = abbreviate(call.source, 80);
  const subject = call.isCertain ? 'The' : `Unless "${call.bean}" is a variable, the`;
  return { topic, what: `${subject} call ${source} needs Java code` };
}
