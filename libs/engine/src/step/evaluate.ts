/** Evaluates a model's expressions for a token. Every failure throws an `IncidentCause`. */
import { type Expression, type ExpressionScope, OF_INSTANCE, textOf } from '@millrace/bpmn';
import { isName, type Json, limits, sizeOf, type Variables } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import { abbreviate } from '@millrace/text';
import { instanceCount } from '../state/instance-counts';
import { lookUpVariable } from '../state/scopes';
import type { Token } from '../state/state';
import { requireRoom } from './capacity';
import { TokenHost } from './code-host';
import {
  FIX_AND_RESOLVE,
  IncidentCause,
  MIGRATE_AND_RESOLVE,
  withAdvice,
  withoutRemedy,
} from './incident-cause';
import type { Step } from './step';

/** The variables that a token sees. Those in `extra` take precedence. */
export function scopeOf(step: Step, token: Token | undefined, extra?: Variables): ExpressionScope {
  return {
    instanceId: step.state.id,
    now: step.now,
    meter: step.budget,
    random: step.random,
    rules: step.process.rules,
    host: token && new TokenHost(step, token),
    get(name) {
      if (extra && Object.hasOwn(extra, name)) return extra[name];
      return token && read(step, token, name);
    },
  };
}

function read(
  { transientLocals, state, process }: Step,
  token: Token,
  name: string,
): Json | undefined {
  if (transientLocals?.token === token && Object.hasOwn(transientLocals.variables, name)) {
    return transientLocals.variables[name];
  }
  const value = lookUpVariable(token, name);
  if (value !== undefined) return value;
  if (name === OF_INSTANCE.businessKey) return state.businessKey;
  if (name === OF_INSTANCE.targetId) return state.target?.id;
  return name === OF_INSTANCE.id ? state.id : instanceCount(token, name, process.rules);
}

export function evaluate(expression: Expression, scope: ExpressionScope): Json {
  if (expression.constant !== undefined) return expression.constant;
  const result = expression.evaluate(scope);
  if (result.ok) return result.value;
  const { code, message } = result.problem;
  if (code === 'FEEL_ERROR' && scope.rules?.failedExpression === 'null') return null;
  throw failure(expression, message);
}

/** For a place where null will not do, so that the incident gives the reason for the null. */
export function evaluateRequired(expression: Expression, scope: ExpressionScope): Json {
  if (expression.constant !== undefined) return expression.constant;
  const result = expression.evaluate(scope);
  if (!result.ok) throw failure(expression, result.problem.message);
  return result.value;
}

/** Evaluates a value for the log. `freed` is the number of bytes that the instance frees for it. */
export function evaluateForStorage(
  step: Step,
  expression: Expression,
  scope: ExpressionScope,
  freed = 0,
): Json {
  const value = evaluate(expression, scope);
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return value;
  const size = JSON.stringify(value).length;
  step.guard.chargeForValue(size);
  step.budget.spendBytes(size);
  if (size > limits.variablesBytes) {
    throw new IncidentCause(
      'VALUE_TOO_LARGE',
      `"${expression.text}" gives more than ${limits.variablesBytes} bytes. ${FIX_AND_RESOLVE}`,
    );
  }
  requireRoom(step.state, sizeOf(value) - freed);
  return value;
}

/** Whether null counts as false depends on the dialect. */
export function holds(condition: Expression, scope: ExpressionScope): boolean {
  const isStrict = scope.rules?.unsetVariableInCondition === 'incident';
  const value = evaluateRequired(
    condition,
    isStrict ? { requiresVariables: true, ...scope } : scope,
  );
  if (typeof value === 'boolean' || (value === null && !isStrict)) return value === true;
  throw unsuitable(condition, value, 'true or false');
}

/** Like `holds`, but a failure counts as false while a variable that it reads is still unset. */
export function holdsIfSet(condition: Expression, scope: ExpressionScope): boolean {
  try {
    return holds(condition, scope);
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    // The names of a script are all its words, so only its error shows that one is not set.
    const isEarly =
      condition.needs === 'sandbox'
        ? error.message.includes('ReferenceError')
        : condition.names.some((name) => (scope.get(name) ?? null) === null);
    if (isEarly) return false;
    throw error;
  }
}

/** Evaluates a name, key or topic. */
export function evaluateName(expression: Expression, scope: ExpressionScope): string {
  return nameFrom(expression, evaluateRequired(expression, scope));
}

export function nameFrom(expression: Expression, value: Json): string {
  const text = textOf(value);
  if (text && isName(text)) return text;
  throw unsuitable(expression, value, `text or a number of 1 to ${limits.nameLength} characters`);
}

export function evaluateCount(expression: Expression, scope: ExpressionScope): number {
  const value = evaluateRequired(expression, scope);
  const count = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof count === 'number' && count >= 0 && count < 2 ** 31 && Number.isInteger(count)) {
    return count;
  }
  throw unsuitable(expression, value, 'a whole number of 0 or more');
}

export function evaluateList(expression: Expression, scope: ExpressionScope): Json[] {
  const value = evaluateRequired(expression, scope);
  if (Array.isArray(value)) return value;
  throw unsuitable(expression, value, 'a list');
}

export function failure(expression: Expression, reason: string): IncidentCause {
  const found = `"${expression.text}" cannot be evaluated. ${reason}`;
  return new IncidentCause('EXPRESSION_FAILED', adviseOn(expression, found));
}

/** No variable can correct a constant. */
function adviseOn({ constant }: Expression, found: string): string {
  if (constant === undefined) return withAdvice(found);
  return `${withoutRemedy(found)} ${MIGRATE_AND_RESOLVE}`;
}

const SHOWN_CHARACTERS = 80;

export function unsuitable(expression: Expression, value: Json, wanted: string): IncidentCause {
  const text = stringifyJson(value);
  const shown = abbreviate(text, SHOWN_CHARACTERS);
  return new IncidentCause(
    'UNSUITABLE_VALUE',
    adviseOn(expression, `"${expression.text}" gives ${shown}, but must give ${wanted}.`),
  );
}
