import { type Environment, Evaluation } from '../evaluation';
import type { Node } from '../syntax/ast';
import type { Value } from '../values/value';
import { compileCall, compileFunction, compileName } from './calls';
import type { Code, Compiler } from './code';
import { compileFilter, compileFor, compileQuantified } from './iteration';
import {
  compileArithmetic,
  compileBetween,
  compileComparison,
  compileIf,
  compileInstanceOf,
  compileLogic,
  compileNegation,
} from './operators';
import {
  compileBound,
  compileContext,
  compileInterval,
  compileList,
  compilePath,
} from './structures';
import { compileIn } from './tests';

/** The budget for constant folding. What does not fit is evaluated at run time. */
const FOLDING_STEPS_PER_CHARACTER = 20;
const NO_VARIABLES = new Map<string, Value>();

/** Compiles the nodes of one expression to closures, and notes the names that they use. */
export class ClosureCompiler implements Compiler {
  size = 0;
  inputReads = 0;
  readonly freeNames = new Set<string>();
  readonly unknownFunctions = new Set<string>();
  private readonly frames: Set<string>[] = [];
  private readonly constants = new Map<Code, Value>();
  private readonly folding: Evaluation;
  private canFold = true;

  constructor(
    sourceLength: number,
    private readonly declared?: ReadonlySet<string>,
    variant?: Environment['variant'],
  ) {
    const maxSteps = sourceLength * FOLDING_STEPS_PER_CHARACTER;
    // Without a time, `now()` is an error, and so is never folded.
    this.folding = new Evaluation({ now: NaN, maxSteps, variant });
  }

  get hasDeclarations(): boolean {
    return this.declared !== undefined;
  }

  compile(node: Node): Code {
    // A name is looked up through every scope around it.
    this.size += node.type === 'name' ? 1 + (this.frames.length >> 2) : 1;
    switch (node.type) {
      case 'literal':
        return this.constant(node.value);
      case 'invalid':
        return (_, evaluation) => evaluation.fail(node.reason);
      case 'group':
        return this.compile(node.inner);
      case 'name':
        return compileName(node, this);
      case 'list':
        return compileList(node, this);
      case 'context':
        return compileContext(node, this);
      case 'interval':
        return compileInterval(node, this);
      case 'bound':
        return compileBound(node, this);
      case 'path':
        return compilePath(node, this);
      case 'negation':
        return compileNegation(node, this);
      case 'arithmetic':
        return compileArithmetic(node, this);
      case 'comparison':
        return compileComparison(node, this);
      case 'and':
      case 'or':
        return compileLogic(node, this);
      case 'between':
        return compileBetween(node, this);
      case 'in':
        return compileIn(node, this);
      case 'instanceOf':
        return compileInstanceOf(node, this);
      case 'if':
        return compileIf(node, this);
      case 'for':
        return compileFor(node, this);
      case 'some':
      case 'every':
        return compileQuantified(node, this);
      case 'filter':
        return compileFilter(node, this);
      case 'call':
        return compileCall(node, this);
      case 'function':
        return compileFunction(node, this);
    }
  }

  within<T>(names: readonly string[], work: () => T): T {
    const depth = this.frames.push(new Set(names)) - 1;
    const result = work();
    this.frames.length = depth;
    return result;
  }

  bind(name: string): void {
    this.frames.at(-1)?.add(name);
  }

  isBound(name: string): boolean {
    return this.frames.some((frame) => frame.has(name));
  }

  isKnown(name: string): boolean {
    return this.isBound(name) || this.declared?.has(name) === true;
  }

  noteRead(name: string): void {
    if (name === '?') this.inputReads++;
    if (!this.isBound(name)) this.freeNames.add(name);
  }

  constant(value: Value): Code {
    const code = (): Value => value;
    this.constants.set(code, value);
    return code;
  }

  constantOf(code: Code): Value | undefined {
    return this.constants.get(code);
  }

  fold(code: Code, operands: readonly Code[]): Code {
    if (!this.canFold || !operands.every((operand) => this.constants.has(operand))) return code;
    const { folding } = this;
    const { failures } = folding;
    const result = folding.attempt(() => code(NO_VARIABLES, folding));
    this.canFold = result.ok;
    return result.ok && folding.failures === failures ? this.constant(result.value) : code;
  }
}
