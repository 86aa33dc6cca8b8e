import { builtIns } from '../builtins';
import type { Evaluation } from '../evaluation';
import type { NodeOf } from '../syntax/ast';
import { describeValue } from '../values/format';
import { callFunction, callFunctionByName, defineFunction } from '../values/function';
import { FeelFunction, type Scope, type Value } from '../values/value';
import { ALLOCATION_STEPS, compileMetered, Layer, type Code, type Compiler } from './code';

type Invocation = (callee: FeelFunction, scope: Scope, evaluation: Evaluation) => Value;

/**
 * A built-in function is also a value. But if variables are not declared, an unset `count` or
 * `date` must be null. In that case the name means the function only where a function is expected.
 */
export function compileName(
  { name }: NodeOf<'name'>,
  compiler: Compiler,
  mayBeFunction = compiler.hasDeclarations,
): Code {
  compiler.noteRead(name);
  const builtIn = mayBeFunction && !compiler.isKnown(name) ? builtIns.get(name) : undefined;
  if (!builtIn) return (scope) => scope.get(name) ?? null;
  return (scope) => {
    const value = scope.get(name);
    return value === undefined ? builtIn : value;
  };
}

function compileArguments(
  { args, labels }: NodeOf<'call'>,
  builtIn: FeelFunction | undefined,
  compiler: Compiler,
): Code[] {
  const takesFunction = (index: number): boolean =>
    builtIn?.signatures.some(({ parameters }) => {
      const parameter = labels
        ? parameters.find(({ name }) => name === labels[index])
        : parameters[index];
      return parameter?.type?.kind === 'function';
    }) ?? false;
  return args.map((node, index) => {
    if (node.type !== 'name' || !builtIn) return compiler.compile(node);
    // In `string(date)` the name is a variable, declared or not. In `sort(list, before)` it is a
    // function.
    return builtIns.has(node.name)
      ? compileName(node, compiler, takesFunction(index))
      : compiler.compile(node);
  });
}

function invocationOf(args: readonly Code[], labels: readonly string[] | undefined): Invocation {
  return (callee, scope, evaluation) => {
    const values = args.map((arg) => arg(scope, evaluation));
    if (!labels) return callFunction(callee, values, evaluation);
    const named = new Map(labels.map((label, index) => [label, values[index] ?? null]));
    return callFunctionByName(callee, named, evaluation);
  };
}

function compileCallByName(name: string, node: NodeOf<'call'>, compiler: Compiler): Code {
  const builtIn = builtIns.get(name);
  const args = compileArguments(node, builtIn, compiler);
  const invoke = invocationOf(args, node.labels);
  if (builtIn && !compiler.isKnown(name)) {
    return compiler.fold((scope, evaluation) => invoke(builtIn, scope, evaluation), args);
  }
  compiler.noteRead(name);
  if (!compiler.isKnown(name)) compiler.unknownFunctions.add(name);
  return (scope, evaluation) => {
    const value = scope.get(name);
    const callee = value instanceof FeelFunction ? value : builtIn;
    if (callee) return invoke(callee, scope, evaluation);
    return evaluation.fail(`there is no function named "${name}"`);
  };
}

export function compileCall(node: NodeOf<'call'>, compiler: Compiler): Code {
  if (node.callee.type === 'name') return compileCallByName(node.callee.name, node, compiler);
  const callee = compiler.compile(node.callee);
  const invoke = invocationOf(compileArguments(node, undefined, compiler), node.labels);
  return (scope, evaluation) => {
    const value = callee(scope, evaluation);
    if (value instanceof FeelFunction) return invoke(value, scope, evaluation);
    return evaluation.fail(`${describeValue(value)} is not a function`);
  };
}

export function compileFunction(node: NodeOf<'function'>, compiler: Compiler): Code {
  const { parameters } = node;
  const names = parameters.map(({ name }) => name);
  const positions = new Map(names.map((name, index) => [name, index]));
  const code = compiler.within(names, () => compileMetered(node.body, compiler));
  return (scope, creation) => {
    creation.spend(ALLOCATION_STEPS + names.length);
    const body = (args: readonly Value[], evaluation: Evaluation): Value => {
      const get = (name: string): Value | undefined => {
        const position = positions.get(name);
        return position === undefined ? undefined : args[position];
      };
      return code(new Layer({ get }, scope), evaluation);
    };
    return defineFunction({ parameters, body });
  };
}
