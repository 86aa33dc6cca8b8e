import type { FeelType } from '../values/type';
import type { Comparator, Parameter, Value } from '../values/value';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '**';

export interface Iteration {
  name: string;
  /** A list, or the start of `a..b`. */
  from: Node;
  to?: Node;
}

export interface Entry {
  name: string;
  value: Node;
}

export type Node =
  | { type: 'literal'; value: Value }
  /** Well formed, but an error whenever it is evaluated. */
  | { type: 'invalid'; reason: string }
  | { type: 'name'; name: string }
  | { type: 'group'; inner: Node }
  | { type: 'list'; items: Node[] }
  | { type: 'context'; entries: Entry[] }
  | { type: 'interval'; start: Node; end: Node; startIncluded: boolean; endIncluded: boolean }
  | { type: 'bound'; comparator: Comparator; operand: Node }
  | { type: 'negation'; operand: Node }
  | { type: 'arithmetic'; operator: ArithmeticOperator; left: Node; right: Node }
  | { type: 'comparison'; comparator: Comparator; left: Node; right: Node }
  | { type: 'and' | 'or'; left: Node; right: Node }
  | { type: 'between'; left: Node; low: Node; high: Node }
  | { type: 'in'; left: Node; tests: Node[] }
  | { type: 'instanceOf'; operand: Node; target: FeelType }
  | { type: 'if'; condition: Node; consequent: Node; alternative: Node }
  | { type: 'for' | 'some' | 'every'; iterations: Iteration[]; body: Node }
  | { type: 'path'; operand: Node; name: string }
  | { type: 'filter'; operand: Node; condition: Node }
  | { type: 'call'; callee: Node; args: Node[]; labels?: string[] }
  | { type: 'function'; parameters: Parameter[]; body: Node };

export type NodeOf<T extends Node['type']> = Node & { type: T };

/** No tests at all stands for `-`. */
export interface Tests {
  negated: boolean;
  tests: Node[];
}
