// The grammar lets `in` and a leading comparator take everything to their right, so that `x in [1,
// 2] and y` is parsed as `x in ([1, 2] and y)`. These functions correct that.
import type { Node, NodeOf } from './ast';

const PRECEDENCE = { or: 1, and: 2, comparison: 3, between: 3, in: 3 };

type Infix = NodeOf<keyof typeof PRECEDENCE>;

function isInfix(node: Node): node is Infix {
  return node.type in PRECEDENCE;
}

/** Applies an operator to the leftmost part of the operand that binds tighter than the operator. */
export function applyTo(
  operand: Node,
  level: keyof typeof PRECEDENCE,
  operator: (operand: Node) => Node,
): Node {
  if (!isInfix(operand) || PRECEDENCE[operand.type] > PRECEDENCE[level]) return operator(operand);
  return { ...operand, left: applyTo(operand.left, level, operator) };
}
