import { ok, refuse, type Result } from '@millrace/contracts';
import { Evaluation, isStackOverflow, type Scope, type Value } from '@millrace/feel';
import { childrenOf, isName, literalText, type Node, type NodeOf } from './ast';
import { isBasic } from './basic';
import { needsJava } from './calls';
import type { BeanCall, JuelHost } from './context';
import { describeCall, valueOf } from './evaluate';
import { JuelFailure, JuelSyntaxError } from './failure';
import { isBuiltInMethod } from './methods';
import { isVariableFunction } from './methods/functions';
import { parseTemplate } from './template';

const MAX_LENGTH = 16_000_000;
const FOLDING_STEPS = 10_000;

/** A place where the expression calls Java code. */
export interface CallSite extends Omit<BeanCall, 'args'> {
  /** False if a variable with the bean's name would be read instead. */
  isCertain: boolean;
}

/** Both methods throw a `JuelFailure`. Call them inside `evaluation.attempt`. */
export interface Juel {
  /** The variables that it may read. */
  readonly names: readonly string[];
  readonly constant?: { value: Value };
  readonly calls: readonly CallSite[];
  /** Whether it uses only what 0.1.0 could run. */
  readonly isBasic: boolean;
  /** Set if the whole expression is one call on a name, or one call of Java code. */
  readonly wholeCall?: Omit<BeanCall, 'args'> & {
    /** Whether a variable's value could have this method too. */
    readonly isBuiltIn: boolean;
    args(scope: Scope, evaluation: Evaluation, host: JuelHost): readonly Value[];
  };
  run(scope: Scope, evaluation: Evaluation, host?: JuelHost): Value;
}

export interface JuelOptions {
  /** Makes a lone call such as `${orders.get(id)}` a bean call, unless a variable has that name. */
  mayBeBean?: boolean;
}

/** Compiles text with `${…}` or `#{…}` in it. */
export function compileJuel(text: string, { mayBeBean }: JuelOptions = {}): Result<Juel> {
  try {
    if (text.length > MAX_LENGTH) throw new JuelSyntaxError('is too long');
    const root = parseTemplate(text);
    return ok(toJuel(mayBeBean && root.type === 'call' ? { mayBeBean, ...root } : root));
  } catch (error) {
    if (!(error instanceof JuelSyntaxError) && !isStackOverflow(error)) throw error;
    const problem = error instanceof JuelSyntaxError ? error.message : 'is nested too deeply';
    return refuse('unprocessable', 'INVALID_EXPRESSION', `This JUEL ${problem}. Correct it.`);
  }
}

function toJuel(root: Node): Juel {
  const names = new Set<string>();
  const calls: CallSite[] = [];
  collect(root, names, calls);
  return {
    names: [...names],
    constant: constantOf(root),
    calls,
    isBasic: isBasic(root),
    wholeCall: root.type === 'call' ? wholeCallOf(root) : undefined,
    run: (scope, evaluation, host = {}) => valueOf(root, { scope, evaluation, host }),
  };
}

function siteOf({ source, target, method }: NodeOf<'call'>): Omit<BeanCall, 'args'> {
  return { source, bean: target?.source ?? null, method };
}

function collect(node: Node, names: Set<string>, calls: CallSite[]): void {
  if (node.type === 'name' && node.name !== 'execution') names.add(node.name);
  if (node.type === 'call') {
    const need = needsJava(node);
    if (need !== 'no') calls.push({ isCertain: need === 'yes', ...siteOf(node) });
    // The target of Java code is not evaluated.
    if (need === 'yes') return node.args.forEach((arg) => collect(arg, names, calls));
    const readsByName = /^(get|has)Variable/.test(node.method) || isVariableFunction(node.method);
    const name = readsByName ? literalText(node.args[0]) : undefined;
    if (name !== undefined) names.add(name);
  }
  for (const child of childrenOf(node)) collect(child, names, calls);
}

function wholeCallOf(node: NodeOf<'call'>): Juel['wholeCall'] {
  const isOnName = node.target?.type === 'name' && !isName(node.target, 'execution');
  if (!isOnName && needsJava(node) === 'no') return undefined;
  return {
    isBuiltIn: isOnName && isBuiltInMethod(node.method, node.args.length),
    args: (scope, evaluation, host) => describeCall(node, { scope, evaluation, host }).args,
    ...siteOf(node),
  };
}

function isArithmetic(node: Node): boolean {
  if (node.type === 'literal') return true;
  const operators = node.type === 'chain' ? node.rest : node.type === 'unary' ? [node] : [];
  const calculates =
    operators.length > 0 && operators.every(({ operator }) => /^[-+*/]$/.test(operator));
  return calculates && childrenOf(node).every(isArithmetic);
}

function constantOf(node: Node): Juel['constant'] {
  if (!isArithmetic(node)) return undefined;
  const evaluation = new Evaluation({ now: NaN, maxSteps: FOLDING_STEPS });
  try {
    const result = evaluation.attempt(() =>
      valueOf(node, { scope: new Map(), evaluation, host: {} }),
    );
    return result.ok ? { value: result.value } : undefined;
  } catch (error) {
    if (error instanceof JuelFailure) return undefined;
    throw error;
  }
}
