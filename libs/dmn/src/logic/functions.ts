import type { Steps } from '@millrace/contracts';
import {
  callFunctionByName,
  defineFunction,
  describeValue,
  FeelFunction,
  type FeelType,
  type Scope,
  type Value,
} from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { resultTypeOf, typeOf } from '../model/type-refs';
import { dmnChild, dmnChildren, trimmedAttribute } from '../model/xml';
import { nest, type Logic } from '../run';
import { boxesIn } from './box-names';
import type { BoxEnv } from './box-env';

export interface TypedName {
  name: string;
  type: FeelType;
}

export interface FunctionTemplate {
  parameters: readonly TypedName[];
  /** Creates the function. Its body sees its parameters first, and then `scope`. */
  close(scope: Scope, name?: string, resultType?: FeelType): FeelFunction;
}

/** Compiles a function definition, or the logic of a knowledge model. */
export function* compileFunction(element: XmlElement, env: BoxEnv): Steps<FunctionTemplate> {
  const kind = trimmedAttribute(element, 'kind') ?? 'FEEL';
  if (kind.toUpperCase() !== 'FEEL') {
    env.fault(element, `${kind} functions are not run. Write it in FEEL, or use a worker.`);
  }
  const parameters = dmnChildren(element, 'formalParameter').map((parameter) => ({
    name: trimmedAttribute(parameter, 'name') ?? '',
    type: typeOf(env.model, parameter),
  }));
  const names = parameters.map(({ name }) => name);
  const logic = yield* env.with(names).box(boxesIn(element)[0]);

  return {
    parameters,
    close: (scope, name, resultType) =>
      defineFunction({
        name,
        parameters,
        resultType,
        body(args, evaluation) {
          const given = new Map(names.map((each, index) => [each, args[index] ?? null]));
          return logic(nest(scope, given), evaluation);
        },
      }),
  };
}

export function* compileFunctionDefinition(
  element: XmlElement,
  env: BoxEnv,
  expected?: FeelType,
): Steps<Logic> {
  const template = yield* compileFunction(element, env);
  const resultType = expected && resultTypeOf(expected);
  return (scope) => template.close(scope, undefined, resultType);
}

export function* compileInvocation(element: XmlElement, env: BoxEnv): Steps<Logic> {
  const [calleeBox] = boxesIn(element);
  if (!calleeBox) env.fault(element, 'The invocation names no function. Add the one to call.');
  const calleeLogic = yield* env.box(calleeBox);
  const bindings: { name: string; logic: Logic }[] = [];
  for (const binding of dmnChildren(element, 'binding')) {
    const name = trimmedAttribute(dmnChild(binding, 'parameter'), 'name') ?? '';
    bindings.push({ name, logic: yield* env.box(boxesIn(binding)[0]) });
  }

  return (scope, evaluation) => {
    const callee = calleeLogic(scope, evaluation);
    if (!(callee instanceof FeelFunction)) {
      return evaluation.fail(`${describeValue(callee)} is invoked, but is not a function`);
    }
    const args = new Map<string, Value>();
    for (const { name, logic } of bindings) args.set(name, logic(scope, evaluation));
    return callFunctionByName(callee, args, evaluation);
  };
}
