import type { Evaluation } from '../evaluation';
import type { Node } from '../syntax/ast';
import type { Scope, Value } from '../values/value';

/** Making a context or a function takes more time and memory than a step. */
export const ALLOCATION_STEPS = 10;

/** A compiled expression. */
export type Code = (scope: Scope, evaluation: Evaluation) => Value;

/** The services that the compile function of each node type needs. */
export interface Compiler {
  /** Whether the caller has listed the names in scope. */
  readonly hasDeclarations: boolean;
  /** How many nodes have been compiled. The increase while a body is compiled is that body's cost in steps. */
  readonly size: number;
  readonly unknownFunctions: Set<string>;
  /** How often `?` has been read. */
  readonly inputReads: number;
  compile(node: Node): Code;
  /** Runs `work` with more names in scope. Names that it binds also go out of scope afterwards. */
  within<T>(names: readonly string[], work: () => T): T;
  bind(name: string): void;
  isBound(name: string): boolean;
  /** Whether the name is bound in the expression or declared by the caller. */
  isKnown(name: string): boolean;
  noteRead(name: string): void;
  /** Code that gives a fixed value. */
  constant(value: Value): Code;
  constantOf(code: Code): Value | undefined;
  /** Evaluates the code now if its operands are constant and it runs without error. */
  fold(code: Code, operands: readonly Code[]): Code;
}

/** One name in front of another scope. */
export class Binding implements Scope {
  constructor(
    private readonly name: string,
    private readonly value: Value,
    private readonly outer: Scope,
  ) {}

  get(name: string): Value | undefined {
    return name === this.name ? this.value : this.outer.get(name);
  }
}

/** One scope in front of another. */
export class Layer implements Scope {
  constructor(
    private readonly inner: Scope,
    private readonly outer: Scope,
  ) {}

  get(name: string): Value | undefined {
    const value = this.inner.get(name);
    return value === undefined ? this.outer.get(name) : value;
  }
}

/** Compiles a body that may run many times, so that each run is charged to the budget. */
export function compileMetered(node: Node, compiler: Compiler): Code {
  const before = compiler.size;
  const code = compiler.compile(node);
  const cost = compiler.size - before;
  return (scope, evaluation) => {
    evaluation.spend(cost);
    return code(scope, evaluation);
  };
}
