import type { Value } from '@millrace/feel';

export type Node = {
  /** The text that it was read from. */
  source: string;
} & (
  | { type: 'literal'; value: Value }
  | { type: 'name'; name: string }
  | { type: 'list'; items: Node[] }
  | { type: 'unary'; operator: string; operand: Node }
  /** Operators of one level, applied from left to right. A long chain then needs no deep tree. */
  | { type: 'chain'; first: Node; rest: { operator: string; operand: Node }[] }
  | { type: 'choice'; test: Node; yes: Node; no: Node }
  | { type: 'member'; target: Node; key: Node }
  /** Without a target it calls a function. `mayBeBean` is set by the option of that name. */
  | { type: 'call'; target?: Node; method: string; args: Node[]; mayBeBean?: boolean }
  | { type: 'template'; pieces: Node[] }
);

export type NodeOf<Type extends Node['type']> = Extract<Node, { type: Type }>;

export function childrenOf(node: Node): Node[] {
  switch (node.type) {
    case 'literal':
    case 'name':
      return [];
    case 'list':
      return node.items;
    case 'unary':
      return [node.operand];
    case 'chain':
      return [node.first, ...node.rest.map(({ operand }) => operand)];
    case 'choice':
      return [node.test, node.yes, node.no];
    case 'member':
      return [node.target, node.key];
    case 'call':
      return node.target ? [node.target, ...node.args] : node.args;
    case 'template':
      return node.pieces;
  }
}

export function isName(node: Node | undefined, name: string): boolean {
  return node?.type === 'name' && node.name === name;
}

export function literalText(node: Node | undefined): string | undefined {
  return node?.type === 'literal' && typeof node.value === 'string' ? node.value : undefined;
}
