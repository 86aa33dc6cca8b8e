import type { Steps } from '@millrace/contracts';
import { coerce, type FeelType } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { conversionTo } from '../model/conversion';
import type { Model } from '../model/model';
import { typeOf } from '../model/type-refs';
import { dmnChild } from '../model/xml';
import type { Logic } from '../run';
import { compileTable } from '../table/compile';
import { BoxEnv } from './box-env';
import { type BoxName, isBoxName } from './box-names';
import {
  compileConditional,
  compileEvery,
  compileFilter,
  compileFor,
  compileSome,
} from './control';
import { compileFunctionDefinition, compileInvocation } from './functions';
import type { Owner } from './compile-env';
import { compileContext, compileList, compileRelation } from './structures';

/** `expected` is the result type that the enclosing element declares. */
type Compiler = (element: XmlElement, env: BoxEnv, expected?: FeelType) => Steps<Logic>;

const BYTES_PER_BOX = 250;

const COMPILERS: Record<BoxName, Compiler> = {
  literalExpression: compileLiteral,
  decisionTable: compileTable,
  context: compileContext,
  list: compileList,
  relation: compileRelation,
  functionDefinition: compileFunctionDefinition,
  invocation: compileInvocation,
  conditional: compileConditional,
  filter: compileFilter,
  for: compileFor,
  some: compileSome,
  every: compileEvery,
};

/** The environment in which the logic of a decision or a knowledge model is compiled. */
export function boxEnvOf(model: Model, owner: Owner): BoxEnv {
  return new BoxEnv(model, owner, compileBox);
}

/** A missing expression gives null. */
function* compileBox(
  element: XmlElement | undefined,
  env: BoxEnv,
  expected?: FeelType,
): Steps<Logic> {
  yield BYTES_PER_BOX;
  if (!element || !isBoxName(element.name)) return () => null;
  const compiler = COMPILERS[element.name];
  const own = typeOf(env.model, element);
  const inner = yield* compiler(element, env, own.kind === 'Any' ? expected : own);
  const logic = coerced(inner, own, env, element);
  return expected && expected !== own ? coerced(logic, expected, env, element) : logic;
}

function* compileLiteral(element: XmlElement, env: BoxEnv): Steps<Logic> {
  if (dmnChild(element, 'importedValues')) {
    env.fault(element, 'Imported values are not read. Write the expression in <text>.');
  }
  const expression = yield* env.expression(element);
  return (scope, evaluation) => expression.run(scope, evaluation);
}

function coerced(logic: Logic, type: FeelType, { model, owner }: BoxEnv, box: XmlElement): Logic {
  if (type.kind === 'Any') return logic;
  if (model.origin === 'standard') {
    return (scope, evaluation) => coerce(logic(scope, evaluation), type, evaluation);
  }
  const isEnforced = model.rules.wrongTypeRef === 'error' && box.name === 'literalExpression';
  const convert = conversionTo(type, model.origin, owner.label, isEnforced);
  return (scope, evaluation) => convert(logic(scope, evaluation), evaluation);
}
