import type { Steps } from '@millrace/contracts';
import { coerce, type FeelType } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { conversionTo } from '../model/conversion';
import { typeOf } from '../model/type-refs';
import { dmnChild } from '../model/xml';
import type { Logic } from '../run';
import { compileTable } from '../table/compile';
import {
  compileConditional,
  compileEvery,
  compileFilter,
  compileFor,
  compileSome,
} from './control';
import { compileFunctionDefinition, compileInvocation } from './functions';
import type { CompileEnv } from './compile-env';
import { compileContext, compileList, compileRelation } from './structures';

/** `expected` is the result type that the enclosing element declares. */
type Compiler = (element: XmlElement, env: CompileEnv, expected?: FeelType) => Steps<Logic>;

const BYTES_PER_BOX = 250;

const COMPILERS: ReadonlyMap<string, Compiler> = new Map<string, Compiler>([
  ['literalExpression', compileLiteral],
  ['decisionTable', compileTable],
  ['context', compileContext],
  ['list', compileList],
  ['relation', compileRelation],
  ['functionDefinition', compileFunctionDefinition],
  ['invocation', compileInvocation],
  ['conditional', compileConditional],
  ['filter', compileFilter],
  ['for', compileFor],
  ['some', compileSome],
  ['every', compileEvery],
]);

/** The boxed expressions directly inside an element. */
export function boxesIn(holder: XmlElement): XmlElement[] {
  return holder.children.filter(
    ({ name, namespace }) => namespace === holder.namespace && COMPILERS.has(name),
  );
}

/**
 * Compiles a boxed expression, coerced to its own type and then to `expected`. A missing one is
 * null.
 */
export function* compileBox(
  element: XmlElement | undefined,
  env: CompileEnv,
  expected?: FeelType,
): Steps<Logic> {
  yield BYTES_PER_BOX;
  const compiler = element && COMPILERS.get(element.name);
  if (!compiler) return () => null;
  const own = typeOf(env.model, element);
  const inner = yield* compiler(element, env, own.kind === 'Any' ? expected : own);
  const logic = coerced(inner, own, env);
  return expected && expected !== own ? coerced(logic, expected, env) : logic;
}

/** Compiles the expression inside a part that must be there, such as a conditional's `then`. */
export function* compilePart(element: XmlElement, name: string, env: CompileEnv): Steps<Logic> {
  const holder = dmnChild(element, name);
  const [box] = holder ? boxesIn(holder) : [];
  if (!box) env.fault(element, `This <${element.name}> has no expression in <${name}>. Add one.`);
  return yield* compileBox(box, env, typeOf(env.model, holder));
}

function* compileLiteral(element: XmlElement, env: CompileEnv): Steps<Logic> {
  if (dmnChild(element, 'importedValues')) {
    env.fault(element, 'Imported values are not read. Write the expression in <text>.');
  }
  const expression = yield* env.expression(element);
  return (scope, evaluation) => expression.run(scope, evaluation);
}

function coerced(logic: Logic, type: FeelType, { model, owner }: CompileEnv): Logic {
  if (type.kind === 'Any') return logic;
  if (model.dialect === 'standard') {
    return (scope, evaluation) => coerce(logic(scope, evaluation), type, evaluation);
  }
  const convert = conversionTo(type, model.dialect, owner.label);
  return (scope, evaluation) => convert(logic(scope, evaluation), evaluation);
}
