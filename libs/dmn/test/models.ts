import { escapeXml } from '@millrace/xml';
import { compileDecisions, findDecision } from '../src';

const DMN = 'https://www.omg.org/spec/DMN/20230324/MODEL/';

export const text = (tag, feel, attributes = '') =>
  `<${tag} ${attributes}><text>${escapeXml(feel)}</text></${tag}>`;

export const literal = (feel, attributes = '') => text('literalExpression', feel, attributes);

export const model = (body, attributes = 'namespace="urn:test"') =>
  `<definitions xmlns="${DMN}" xmlns:millrace="urn:millrace:bpmn" ${attributes}>${body}</definitions>`;

const variable = (name, type) => `<variable name="${name}" ${type ? `typeRef="${type}"` : ''}/>`;

export const decision = (name, body, type?) =>
  `<decision id="${name}" name="${name}">${variable(name, type)}${body}</decision>`;

export const input = (name, type?) =>
  `<inputData id="${name}" name="${name}">${variable(name, type)}</inputData>`;

export const knowledge = (name, parameters, body) =>
  `<businessKnowledgeModel id="${name}" name="${name}"><encapsulatedLogic>
    ${parameters.map((each) => `<formalParameter name="${each}"/>`).join('')}${body}
  </encapsulatedLogic></businessKnowledgeModel>`;

export const needs = (kind, id, namespace = '') => {
  const tag = kind === 'Knowledge' ? 'knowledgeRequirement' : 'informationRequirement';
  return `<${tag}><required${kind} href="${namespace}#${id}"/></${tag}>`;
};

/** A rule is written `entry | entry -> output | output`, and stands on a line of its own. */
export function table(attributes, inputs, rules, outputs = '<output/>') {
  const columns = inputs.map((each) => {
    const [feel, type, values] = each.split(' : ');
    const expression = text('inputExpression', feel, type ? `typeRef="${type}"` : '');
    return `<input>${expression}${values ? text('inputValues', values) : ''}</input>`;
  });
  const rows = rules.map((rule, index) => {
    const [conditions, conclusions] = rule.split('->').map((side) => side.split('|'));
    const cells = [
      ...conditions.map((each) => text('inputEntry', each)),
      ...conclusions.map((each) => text('outputEntry', each)),
    ];
    return `\n<rule id="r${index + 1}">${cells.join('')}</rule>`;
  });
  return `<decisionTable ${attributes}>${columns.join('')}${outputs}${rows.join('')}</decisionTable>`;
}

export const compile = (...texts) =>
  compileDecisions(texts.map((each, index) => ({ name: `${index + 1}.dmn`, text: each })));

export function decisionsOf(...texts) {
  const compiled = compile(...texts);
  if (!compiled.ok) throw new Error(compiled.problem.message);
  return compiled.value.decisions;
}

/** Evaluates the decision "d". Gives `{result, matchedRules}`, or the problem. */
export function evaluate(texts, variables = {}, name = 'd') {
  const found = findDecision(decisionsOf(...[texts].flat()), name)!;
  const outcome = found.evaluate(variables, { now: Date.parse('2030-01-07T09:00:00Z') });
  return outcome.ok ? outcome.value : outcome.problem;
}

export const evaluateBox = (box, variables = {}) => evaluate(model(decision('d', box)), variables);
