import type { Evaluation } from '../evaluation';
import { coerce, tryCoerce } from './conformance';
import { describeValue } from './format';
import { formatType, type FeelType } from './type';
import {
  FeelFunction,
  type FunctionBody,
  type Parameter,
  type Signature,
  type Value,
} from './value';

export interface FunctionDefinition {
  /** For messages. */
  name?: string;
  parameters: readonly (Parameter | string)[];
  /** The result is coerced to this type. */
  resultType?: FeelType;
  /** Gets one argument for each parameter, in their order. */
  body: FunctionBody;
}

/** Creates a FEEL function from a JavaScript closure, for example for a knowledge model. */
export function defineFunction(definition: FunctionDefinition): FeelFunction {
  const { name = 'function', resultType, body } = definition;
  const parameters = definition.parameters.map((each) =>
    typeof each === 'string' ? { name: each } : each,
  );
  return new FeelFunction(name, [{ parameters, required: parameters.length, body }], resultType);
}

function convert(
  { parameters, isCamundaOnly }: Signature,
  args: readonly Value[],
  evaluation: Evaluation,
): readonly Value[] | undefined {
  if (isCamundaOnly && !evaluation.isCamunda) return undefined;
  let converted = args;
  for (let index = 0; index < args.length; index++) {
    const given = args[index] ?? null;
    const type = parameters[index]?.type;
    const value = type ? tryCoerce(given, type, evaluation) : given;
    if (value === undefined) return undefined;
    if (value !== given) converted = converted.with(index, value);
  }
  return converted;
}

function apply(
  callee: FeelFunction,
  signature: Signature,
  args: readonly Value[],
  evaluation: Evaluation,
): Value {
  evaluation.enter();
  const result = signature.body(args, evaluation);
  evaluation.leave();
  return callee.resultType ? coerce(result, callee.resultType, evaluation) : result;
}

function refuseCall(callee: FeelFunction, given: string[], evaluation: Evaluation): null {
  const allowed = callee.signatures.filter((each) => evaluation.isCamunda || !each.isCamundaOnly);
  const forms = allowed.map(({ parameters, required }) => {
    const each = parameters.map(({ name, type }, index) => {
      const label = index < required ? name : `${name}?`;
      return type && type.kind !== 'Any' ? `${label}: ${formatType(type)}` : label;
    });
    return `(${each.join(', ')})`;
  });
  return evaluation.fail(
    `${callee.name}() takes ${forms.join(' or ')}, but was given (${given.join(', ')})`,
  );
}

/** Gathers the arguments that stand for the list at the end of a variadic signature. */
function gather({ parameters, variadic }: Signature, args: readonly Value[]): readonly Value[] {
  if (!variadic || args.length <= parameters.length) return args;
  const last = parameters.length - 1;
  return [...args.slice(0, last), args.slice(last)];
}

/** Calls a function with arguments by position. A call that does not fit gives null. */
export function callFunction(
  callee: FeelFunction,
  args: readonly Value[],
  evaluation: Evaluation,
): Value {
  for (const signature of callee.signatures) {
    const given = gather(signature, args);
    if (given.length < signature.required || given.length > signature.parameters.length) continue;
    const converted = convert(signature, given, evaluation);
    if (converted) return apply(callee, signature, converted, evaluation);
  }
  return refuseCall(callee, args.slice(0, 10).map(describeValue), evaluation);
}

function arrange(
  { parameters, required }: Signature,
  args: ReadonlyMap<string, Value>,
): Value[] | undefined {
  const named = parameters.filter(({ name }) => args.has(name));
  if (named.length < args.size) return undefined;
  const count = Math.max(required, parameters.findLastIndex(({ name }) => args.has(name)) + 1);
  return parameters.slice(0, count).map(({ name }) => args.get(name) ?? null);
}

/** Calls a function with arguments by name. A parameter that is left out is null. */
export function callFunctionByName(
  callee: FeelFunction,
  args: ReadonlyMap<string, Value>,
  evaluation: Evaluation,
): Value {
  for (const signature of callee.signatures) {
    const given = arrange(signature, args);
    const converted = given && convert(signature, given, evaluation);
    if (converted) return apply(callee, signature, converted, evaluation);
  }
  const given = [...args].slice(0, 10).map(([name, value]) => `${name}: ${describeValue(value)}`);
  return refuseCall(callee, given, evaluation);
}
