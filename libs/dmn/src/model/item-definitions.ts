import type { Steps } from '@millrace/contracts';
import {
  ANY,
  contextType,
  formatType,
  functionType,
  listType,
  namedType,
  type FeelType,
  type UnaryTests,
} from '@millrace/feel';
import { parseBoolean, type XmlElement } from '@millrace/xml';
import { CompileEnv } from '../logic/compile-env';
import { EMPTY_SCOPE } from '../run';
import type { Model } from './model';
import { aliasChain, baseType, resolveType, typeOf } from './type-refs';
import { dmnChild, dmnChildren, trimmedAttribute, textOf } from './xml';

const BYTES_PER_TYPE = 300;
const BYTES_PER_NAME = 100;

const constraints = new WeakMap<FeelType, UnaryTests>();

interface Declaration {
  model: Model;
  element: XmlElement;
  name: string;
  type: FeelType;
  definition: FeelType;
}

/** All names are declared before any is defined, as types may refer to each other across files. */
export function* defineTypes(models: readonly Model[]): Steps<void> {
  const declared = new Map(models.map((model) => [model, declareTypes(model)]));
  for (const model of models) {
    for (const { name: prefix, model: imported } of model.imports) {
      for (const { name, type } of declared.get(imported) ?? []) {
        const qualified = prefix ? `${prefix}.${name}` : name;
        if (!model.types.has(qualified)) model.types.set(qualified, type);
        yield BYTES_PER_NAME;
      }
    }
  }
  const all = [...declared.values()].flat();
  for (const each of all) each.definition = yield* readItem(each.model, each.element);
  for (const { model, element, name, type } of all) {
    if (baseType(type).kind !== 'named') continue;
    model.report.fault(
      element,
      `The type "${name}" is defined as itself. Base it on another type.`,
    );
  }
}

/** The values that a type lists as allowed. Their order is a priority in decision tables. */
export function allowedValuesOf(type: FeelType): UnaryTests | undefined {
  return aliasChain(type)
    .map((link) => constraints.get(link))
    .find((tests) => tests !== undefined);
}

function declareTypes(model: Model): Declaration[] {
  return dmnChildren(model.root, 'itemDefinition').map((element) => {
    const name = trimmedAttribute(element, 'name') ?? '';
    const type = namedType(name, () => declaration.definition);
    const declaration: Declaration = { model, element, name, type, definition: ANY };
    if (model.types.has(name)) {
      model.report.fault(element, `Two types are named "${name}". Rename one of them.`);
    }
    model.types.set(name, type);
    return declaration;
  });
}

function* readItem(model: Model, element: XmlElement): Steps<FeelType> {
  yield BYTES_PER_TYPE;
  const structure = yield* readStructure(model, element);
  // In a collection, `allowedValues` applies to each item and `typeConstraint` to the whole list.
  const item = yield* constrain(model, structure, dmnChild(element, 'allowedValues'));
  const isCollection = parseBoolean(trimmedAttribute(element, 'isCollection')) ?? false;
  const whole = isCollection ? listType(item) : item;
  return yield* constrain(model, whole, dmnChild(element, 'typeConstraint'));
}

function* readStructure(model: Model, element: XmlElement): Steps<FeelType> {
  const signature = dmnChild(element, 'functionItem');
  if (signature) {
    const parameters = dmnChildren(signature, 'parameters').map((each) => typeOf(model, each));
    const result = resolveType(model, signature, trimmedAttribute(signature, 'outputTypeRef'));
    return functionType(parameters, result);
  }
  const components = dmnChildren(element, 'itemComponent');
  if (components.length > 0) {
    const entries: [string, FeelType][] = [];
    for (const each of components) {
      entries.push([trimmedAttribute(each, 'name') ?? '', yield* readItem(model, each)]);
    }
    return contextType(entries);
  }
  const reference = dmnChild(element, 'typeRef');
  return reference ? resolveType(model, reference, reference.text.trim()) : typeOf(model, element);
}

function* constrain(
  model: Model,
  base: FeelType,
  element: XmlElement | undefined,
): Steps<FeelType> {
  if (!element || textOf(element) === '') return base;
  const tests = yield* CompileEnv.outsideDecisions(model).unaryTests(element);
  const type = namedType(
    `${formatType(base)} (${textOf(element)})`,
    () => base,
    (value, evaluation) => tests.test(value, EMPTY_SCOPE, evaluation),
  );
  constraints.set(type, tests);
  return type;
}
