import { compileProcesses } from '../src';

const NAMESPACES = [
  'xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"',
  'xmlns:zeebe="http://camunda.org/schema/zeebe/1.0"',
  'xmlns:camunda="http://camunda.org/schema/1.0/bpmn"',
  'xmlns:modeler="http://camunda.org/schema/modeler/1.0"',
  'xmlns:conduit="http://conduit.io/ext"',
  'xmlns:millrace="urn:millrace:bpmn"',
].join(' ');

export const file = (inner, attributes = '') =>
  `<definitions ${NAMESPACES} ${attributes}>${inner}</definitions>`;

export const extensions = (inner) => `<extensionElements>${inner}</extensionElements>`;

export const flow = (from, to, inner = '') =>
  `<sequenceFlow id="${from}_${to}" sourceRef="${from}" targetRef="${to}">${inner}</sequenceFlow>`;

export function compile(body, others = '', attributes = '') {
  const process = `<process id="p" isExecutable="true">${body}</process>`;
  return compileProcesses('m.bpmn', file(others + process, attributes));
}

/** The element `x` of a model that must be accepted, and the warnings. */
export function read(body, others = '', attributes = '') {
  const compiled = compile(body, others, attributes);
  if (!compiled.ok) throw new Error(compiled.problem.message);
  const warnings = compiled.value.warnings.map((each) => each.message);
  return { element: compiled.value.processes[0].elements.get('x'), warnings };
}

export function valueOf(expression, variables = {}) {
  const get = (name) => (Object.hasOwn(variables, name) ? variables[name] : undefined);
  const result = expression.evaluate({ instanceId: 'i', now: 0, get });
  if (!result.ok) throw new Error(result.problem.message);
  return result.value;
}
