import type { Steps } from '@millrace/contracts';
import {
  callFunction,
  coerce,
  defineFunction,
  ANY,
  type FeelFunction,
  type Value,
} from '@millrace/feel';
import { boxesIn } from '../logic/box-names';
import { boxEnvOf } from '../logic/boxed';
import { compileFunction, type TypedName } from '../logic/functions';
import { conversionTo } from '../model/conversion';
import { resultTypeOf, typeOf } from '../model/type-refs';
import { dmnChild } from '../model/xml';
import { EMPTY_SCOPE } from '../run';
import { bindingsFor, scopeOf } from './bindings';
import { Frame, type Behaviour } from './frame';
import type { GraphNode, NodeKind } from './node';
import { follow, requirementsOf, type Graph } from './requirements';

const BYTES_PER_REQUIREMENT = 400;

const COMPILERS: Record<NodeKind, (node: GraphNode, graph: Graph) => Steps<Behaviour>> = {
  input: compileInput,
  decision: compileDecision,
  knowledgeModel: compileKnowledgeModel,
  service: compileService,
};

export function* compileNode(node: GraphNode, graph: Graph): Steps<void> {
  const { faults } = node.model.report;
  const faultsBefore = faults.length;
  node.behaviour = yield* COMPILERS[node.kind](node, graph);
  node.fault = faults[faultsBefore];
}

/** Reads a value from the caller's variables. One that is not set is null. */
function variableReader({ model }: GraphNode, { name, type }: TypedName): (frame: Frame) => Value {
  const convert = conversionTo(type, model.origin, `The input "${name}"`);
  return (frame) => convert(frame.variablesFor(model).get(name) ?? null, frame.evaluation);
}

function asParameter({ variable, type }: GraphNode): TypedName {
  return { name: variable, type };
}

function* compileInput(node: GraphNode): Steps<Behaviour> {
  yield BYTES_PER_REQUIREMENT;
  return { value: variableReader(node, asParameter(node)) };
}

function* compileDecision(node: GraphNode, graph: Graph): Steps<Behaviour> {
  node.requires = requirementsOf(graph, node);
  yield BYTES_PER_REQUIREMENT * node.requires.length;
  const [box] = boxesIn(node.element);
  if (!box) return compileWithoutLogic(node);
  const bindings = bindingsFor(node, node.requires);
  const env = boxEnvOf(node.model, node).with(bindings.keys());
  const logic = yield* env.box(box, node.type);
  return {
    value(frame) {
      for (const required of node.requires) frame.valueOf(required);
      // Many models declare no input data, and read the caller's variables directly.
      return logic(scopeOf(bindings, frame, frame.variablesFor(node.model)), frame.evaluation);
    },
  };
}

/** Such a decision is made by people or another system, whose answer comes in as a variable. */
function compileWithoutLogic(node: GraphNode): Behaviour {
  const { label, variable, element, model } = node;
  const remedy = `Add a table or an expression, or give its value as the variable "${variable}".`;
  model.report.warn(element, `${label} has no logic. ${remedy}`);
  node.freeNames.add(variable);
  const read = variableReader(node, asParameter(node));
  return {
    value: (frame) =>
      frame.variablesFor(model).get(variable) === undefined
        ? frame.evaluation.fail(`"${variable}" has no logic, and no variable gives its value`)
        : read(frame),
  };
}

function* compileKnowledgeModel(node: GraphNode, graph: Graph): Steps<Behaviour> {
  node.requires = requirementsOf(graph, node);
  yield BYTES_PER_REQUIREMENT * node.requires.length;
  const definition = dmnChild(node.element, 'encapsulatedLogic');
  if (!definition) {
    node.model.report.warn(node.element, `${node.label} has no logic, so it gives null. Add some.`);
  }
  const bindings = bindingsFor(node, [node, ...node.requires]);
  const env = boxEnvOf(node.model, node).with(bindings.keys());
  const template = yield* compileFunction(definition ?? node.element, env);
  node.parameters = template.parameters;
  const readers = template.parameters.map((parameter) => variableReader(node, parameter));
  const resultType = resultTypeOf(node.type) ?? resultTypeOf(typeOf(node.model, definition));

  const value = (frame: Frame): FeelFunction =>
    template.close(scopeOf(bindings, frame, EMPTY_SCOPE), node.name, resultType);
  return {
    value,
    call(frame) {
      const args = readers.map((read) => read(frame));
      return callFunction(value(frame), args, frame.evaluation);
    },
  };
}

function* compileService(node: GraphNode, graph: Graph): Steps<Behaviour> {
  const { element, name } = node;
  const outputs = follow(graph, node, element, 'outputDecision');
  if (!dmnChild(element, 'outputDecision')) {
    node.model.report.warn(element, `${node.label} has no output decision. Add one.`);
  }
  const inputs = [
    ...follow(graph, node, element, 'inputData'),
    ...follow(graph, node, element, 'inputDecision'),
  ];
  node.requires = outputs;
  node.provided = inputs;
  yield BYTES_PER_REQUIREMENT * (inputs.length + outputs.length);
  node.parameters = inputs.map(asParameter);
  const readers = node.parameters.map((parameter) => variableReader(node, parameter));
  const resultType = resultTypeOf(node.type) ?? ANY;

  const serve = (frame: Frame, args: readonly Value[]): Value => {
    inputs.forEach((input, index) => frame.provide(input, args[index] ?? null));
    const results = outputs.map((output) => [output.variable, frame.valueOf(output)] as const);
    const result = results.length > 1 ? new Map(results) : (results[0]?.[1] ?? null);
    return coerce(frame.evaluation.checkValueSize(result), resultType, frame.evaluation);
  };
  const asFunction = defineFunction({
    name,
    parameters: node.parameters,
    body: (args, evaluation) => serve(new Frame(EMPTY_SCOPE, evaluation), args),
  });
  return {
    value: () => asFunction,
    call(frame) {
      const args = readers.map((read) => read(frame));
      return serve(frame, args);
    },
  };
}
