import { order } from '../operators/comparison';
import { property } from '../operators/property';
import type { NodeOf } from '../syntax/ast';
import { FeelRange, type Value } from '../values/value';
import { ALLOCATION_STEPS, Layer, type Code, type Compiler } from './code';

export function compileList(node: NodeOf<'list'>, compiler: Compiler): Code {
  const items = node.items.map((item) => compiler.compile(item));
  const code: Code = (scope, evaluation) =>
    evaluation.checkValueSize(items.map((item) => item(scope, evaluation)));
  return compiler.fold(code, items);
}

export function compileContext(node: NodeOf<'context'>, compiler: Compiler): Code {
  const entries = compiler.within([], () =>
    node.entries.map(({ name, value }) => {
      // A function may call itself. Any other entry still sees the outer meaning of its name.
      if (value.type === 'function') compiler.bind(name);
      const code = compiler.compile(value);
      compiler.bind(name);
      return { name, code };
    }),
  );
  const code: Code = (outer, evaluation) => {
    evaluation.spend(ALLOCATION_STEPS);
    const context = new Map<string, Value>();
    const scope = new Layer(context, outer);
    for (const { name, code } of entries) {
      if (context.has(name)) return evaluation.fail(`a context has two entries named "${name}"`);
      context.set(name, code(scope, evaluation));
    }
    return evaluation.checkValueSize(context);
  };
  const operands = entries.map((entry) => entry.code);
  return compiler.fold(code, operands);
}

export function compileInterval(node: NodeOf<'interval'>, compiler: Compiler): Code {
  const start = compiler.compile(node.start);
  const end = compiler.compile(node.end);
  const code: Code = (scope, evaluation) => {
    const from = start(scope, evaluation);
    const to = end(scope, evaluation);
    if (from !== null && to !== null && order(from, to, evaluation) === null) return null;
    return evaluation.checkValueSize(new FeelRange(from, to, node.startIncluded, node.endIncluded));
  };
  return compiler.fold(code, [start, end]);
}

export function compileBound(node: NodeOf<'bound'>, compiler: Compiler): Code {
  const operand = compiler.compile(node.operand);
  const code: Code = (scope, evaluation) =>
    evaluation.checkValueSize(FeelRange.comparison(node.comparator, operand(scope, evaluation)));
  return compiler.fold(code, [operand]);
}

export function compilePath(node: NodeOf<'path'>, compiler: Compiler): Code {
  const operand = compiler.compile(node.operand);
  const { name } = node;
  return (scope, evaluation) => property(operand(scope, evaluation), name, evaluation);
}
