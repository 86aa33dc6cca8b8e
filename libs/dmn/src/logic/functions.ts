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
import { part, parts, setting } from '../model/xml';
import { nest, type Logic } from '../run';
import { boxesIn, compileBox } from './boxed';
import type { Site } from './site';

export interface TypedName {
  name: string;
  type: FeelType;
}

export interface FunctionTemplate {
  parameters: readonly TypedName[];
  /** The function, whose body sees `scope` behind its parameters. */
  close(scope: Scope, name?: string, resultType?: FeelType): FeelFunction;
}

/** Compiles a function definition, or the logic of a knowledge model. */
export function* compileFunction(element: XmlElement, site: Site): Steps<FunctionTemplate> {
  const kind = setting(element, 'kind') ?? 'FEEL';
  if (kind.toUpperCase() !== 'FEEL') {
    site.fault(element, `${kind} functions are not run. Write it in FEEL, or use a worker.`);
  }
  const parameters = parts(element, 'formalParameter').map((parameter) => ({
    name: setting(parameter, 'name') ?? '',
    type: typeOf(site.model, parameter),
  }));
  const names = parameters.map(({ name }) => name);
  const logic = yield* compileBox(boxesIn(element)[0], site.with(names));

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
  site: Site,
  expected?: FeelType,
): Steps<Logic> {
  const template = yield* compileFunction(element, site);
  const resultType = expected && resultTypeOf(expected);
  return (scope) => template.close(scope, undefined, resultType);
}

export function* compileInvocation(element: XmlElement, site: Site): Steps<Logic> {
  const [calleeBox] = boxesIn(element);
  if (!calleeBox) site.fault(element, 'The invocation names no function. Add the one to call.');
  const calleeLogic = yield* compileBox(calleeBox, site);
  const bindings: { name: string; logic: Logic }[] = [];
  for (const binding of parts(element, 'binding')) {
    const name = setting(part(binding, 'parameter'), 'name') ?? '';
    bindings.push({ name, logic: yield* compileBox(boxesIn(binding)[0], site) });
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
