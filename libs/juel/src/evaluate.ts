import type { Value } from '@millrace/feel';
import type { Node, NodeOf } from './ast';
import { needsJava } from './calls';
import { toBoolean, toText } from './coercion';
import type { BeanCall, Context } from './context';
import { JuelFailure } from './failure';
import { lenientResult } from './lenient';
import { callMethod, member } from './methods';
import { FUNCTIONS } from './methods/functions';
import { callFrom } from './methods/table';
import { binary, unary } from './operators';
import { HostObject, type JuelValue, plain } from './values';

export function evaluate(node: Node, context: Context): JuelValue {
  const { evaluation } = context;
  evaluation.spend(1);
  switch (node.type) {
    case 'literal':
      return node.value;
    case 'name':
      return lookUp(node.name, context);
    case 'list':
      return evaluation.checkValueSize(node.items.map((item) => valueOf(item, context)));
    case 'unary':
      return unary(node.operator, evaluate(node.operand, context), evaluation);
    case 'chain':
      return evaluateChain(node, context);
    case 'choice':
      return evaluate(toBoolean(valueOf(node.test, context)) ? node.yes : node.no, context);
    case 'member':
      return member(evaluate(node.target, context), valueOf(node.key, context), evaluation);
    case 'call':
      return evaluateCall(node, context);
    case 'template': {
      const texts = node.pieces.map((piece) => toText(evaluate(piece, context)));
      evaluation.reserveText(texts.reduce((length, text) => length + text.length, 0));
      return texts.join('');
    }
  }
}

export function valueOf(node: Node, context: Context): Value {
  return plain(evaluate(node, context));
}

function lookUp(name: string, { host, scope }: Context): JuelValue {
  const value = host.object?.(name) ?? scope.get(name);
  if (value === undefined && host.requiresVariables) {
    throw new JuelFailure(`the variable "${name}" is not set`);
  }
  return value;
}

function evaluateChain(chain: NodeOf<'chain'>, context: Context): JuelValue {
  const { host, evaluation } = context;
  let value = evaluate(chain.first, context);
  for (const { operator, operand } of chain.rest) {
    if (operator === '&&') value = toBoolean(plain(value)) && toBoolean(valueOf(operand, context));
    else if (operator === '||') {
      value = toBoolean(plain(value)) || toBoolean(valueOf(operand, context));
    } else {
      const right = evaluate(operand, context);
      const lenient = host.hasLenientArithmetic
        ? lenientResult(chain, operator, [value, right], evaluation)
        : undefined;
      value = lenient === undefined ? binary(operator, value, right, evaluation) : lenient;
    }
  }
  return value;
}

function isBeanCall(node: NodeOf<'call'>, { scope, host }: Context): boolean {
  const need = needsJava(node);
  if (need !== 'maybe') return need === 'yes';
  const name = node.target?.source ?? '';
  return scope.get(name) === undefined && !host.object?.(name);
}

function evaluateCall(node: NodeOf<'call'>, context: Context): JuelValue {
  const { host, evaluation } = context;
  if (isBeanCall(node, context)) {
    if (host.callBean) return host.callBean(describeCall(node, context));
    throw new JuelFailure(`${node.source} needs Java code, which cannot be called here`);
  }
  const target = node.target && evaluate(node.target, context);
  const args = node.args.map((arg) => valueOf(arg, context));
  return node.target
    ? callMethod(target, node.method, args, evaluation)
    : callFrom(FUNCTIONS, context, node.method, args, evaluation);
}

export function describeCall(node: NodeOf<'call'>, context: Context): BeanCall {
  const args = node.args.map((arg) => {
    const value = evaluate(arg, context);
    // A worker knows the instance from its job, so `execution` only has to keep its place.
    return value instanceof HostObject && arg.type === 'name' ? `\${${arg.name}}` : plain(value);
  });
  return { source: node.source, bean: node.target?.source ?? null, method: node.method, args };
}
