import { type Json, ok, refuse, type Result } from '@millrace/contracts';
import type { Rules } from '@millrace/dialects';
import { compileExpression, fromJson, isStorable, type Meter, toJson } from '@millrace/feel';
import type { CodeHost } from './code-host';

export interface ExpressionScope {
  readonly instanceId: string;
  readonly now: number;
  readonly meter?: Meter;
  readonly random?: () => number;
  readonly rules?: Rules;
  readonly host?: CodeHost;
  /** Makes a variable that is not set an error in JUEL. */
  readonly requiresVariables?: boolean;
  get(name: string): Json | undefined;
}

export interface WorkerNeed {
  readonly topic: string;
  /** A sentence without its full stop, which says what cannot run. */
  readonly what: string;
}

/** Anything that the engine evaluates. A caller that rewrites a process may bring its own. */
export interface Expression {
  /** The source text from the model, for error messages. */
  readonly text: string;
  /** The variables that it may read. A waiting condition is checked when one of them changes. */
  readonly names: readonly string[];
  /** Set when the value is known at deployment. */
  readonly constant?: Json;
  /** Set if its token may have to wait for the value. */
  readonly needs?: 'worker' | 'sandbox';
  readonly workers?: readonly WorkerNeed[];
  evaluate(scope: ExpressionScope): Result<Json>;
}

export function constant(value: Json): Expression {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return { text, names: [], constant: value, evaluate: () => ok(value) };
}

/** The value of one variable, whatever characters its name has. */
export function variable(name: string): Expression {
  return { text: name, names: [name], evaluate: (scope) => ok(scope.get(name) ?? null) };
}

/** Combines the values of several expressions into one. */
export function combine(
  text: string,
  parts: readonly Expression[],
  build: (values: Json[]) => Result<Json>,
): Expression {
  return {
    text,
    names: [...new Set(parts.flatMap((part) => part.names))],
    needs:
      parts.find((part) => part.needs === 'worker')?.needs ??
      parts.find((part) => part.needs)?.needs,
    evaluate(scope) {
      const values: Json[] = [];
      for (const part of parts) {
        const result = part.evaluate(scope);
        if (!result.ok) return result;
        values.push(result.value);
      }
      return build(values);
    },
  };
}

/** Gives the expression's own text where it fails. */
export function orText(expression: Expression): Expression {
  return {
    ...expression,
    evaluate(scope) {
      const result = expression.evaluate(scope);
      return result.ok ? result : ok(expression.text);
    },
  };
}

export function compileFeel(source: string, text = source, rules?: Rules): Result<Expression> {
  const compiled = compileExpression(source, { variant: rules?.feel });
  if (!compiled.ok) return compiled;
  const feel = compiled.value;
  if (feel.unknownFunctions.length > 0) {
    const names = feel.unknownFunctions.map((name) => `"${name}"`).join(', ');
    return invalid(`FEEL has no function ${names}. Use one of its own, or move this to a worker.`);
  }
  return ok({
    text,
    names: feel.names,
    constant: feel.constant && toJson(feel.constant.value),
    evaluate(scope) {
      const get = (name: string): ReturnType<typeof fromJson> | undefined => {
        const stored = scope.get(name);
        return stored === undefined ? undefined : fromJson(stored);
      };
      const result = feel.evaluate({ get }, scope);
      if (!result.ok) return result;
      if (isStorable(result.value)) return ok(toJson(result.value));
      return invalid('It gives a function or a range, which a variable cannot hold.');
    },
  });
}

export function invalid(message: string): Result<never> {
  return refuse('unprocessable', 'INVALID_EXPRESSION', message);
}
