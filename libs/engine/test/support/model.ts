import { compileProcesses } from '@millrace/bpmn';

const NAMESPACES = [
  'xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"',
  'xmlns:zeebe="http://camunda.org/schema/zeebe/1.0"',
  'xmlns:camunda="http://camunda.org/schema/1.0/bpmn"',
  'xmlns:millrace="urn:millrace:bpmn"',
].join(' ');

/** Messages, signals, errors and escalations that any test may refer to by these names. */
const SHARED = ['A', 'B', '@A']
  .map((name, index) => {
    const id = index === 2 ? 'AtA' : name;
    return `<message id="message${id}" name="${name}"/><signal id="signal${id}" name="${name}"/>
      <error id="error${id}" errorCode="${name}"/>
      <escalation id="escalation${id}" escalationCode="${name}"/>`;
  })
  .join('');

export function definitions(body, others = '') {
  return `<definitions ${NAMESPACES}>${SHARED}${others}
    <process id="p" isExecutable="true">${body}</process></definitions>`;
}

export function model(body, others = '', dialect?) {
  const compiled = compileProcesses('test.bpmn', definitions(body, others), { dialect });
  if (!compiled.ok) throw new Error(compiled.problem.message);
  return compiled.value.processes.find((each) => each.key === 'p')!;
}

export const camunda7 = (body) => model(body, '', 'camunda7');
export const camunda8 = (body) => model(body, '', 'camunda8');

/** `flows('a b c', 'b d')` joins a to b to c, and b to d. The flow from a to b is `a_b`. */
export function flows(...paths) {
  return paths
    .flatMap((path) => {
      const ids = path.split(' ');
      return ids.slice(1).map((id, index) => flow(ids[index], id));
    })
    .join('');
}

export function flow(from, to, condition?) {
  const inner = condition ? `<conditionExpression>${text(condition)}</conditionExpression>` : '';
  return `<sequenceFlow id="${from}_${to}" sourceRef="${from}" targetRef="${to}">${inner}</sequenceFlow>`;
}

const text = (source) => `<![CDATA[${source}]]>`;

/** A process that runs these elements in a row, between a start and an end event. */
export function line(...elements) {
  const ids = elements.map((each) => /id="([^"]+)"/.exec(each)![1]);
  return `<startEvent id="start"/>${elements.join('')}<endEvent id="end"/>
    ${flows(['start', ...ids, 'end'].join(' '))}`;
}

export const extensions = (inner) => `<extensionElements>${inner}</extensionElements>`;
export const job = (id, inner = '') => `<serviceTask id="${id}">${inner}</serviceTask>`;
export const user = (id, inner = '') => `<userTask id="${id}">${inner}</userTask>`;
export const wait = (id, on) => `<intermediateCatchEvent id="${id}">${on}</intermediateCatchEvent>`;
export const emit = (id, it) => `<intermediateThrowEvent id="${id}">${it}</intermediateThrowEvent>`;

export const script = (id, result, source, inner = '') =>
  `<scriptTask id="${id}" camunda:resultVariable="${result}">${inner}
    <script>${text(source)}</script></scriptTask>`;

export const boundary = (id, host, on, interrupts = true) =>
  `<boundaryEvent id="${id}" attachedToRef="${host}" cancelActivity="${interrupts}">${on}</boundaryEvent>`;

export const on = (type, name) => `<${type}EventDefinition ${type}Ref="${type}${name}"/>`;

export const timer = (value, form = 'timeDuration') =>
  `<timerEventDefinition><${form}>${text(value)}</${form}></timerEventDefinition>`;

export const when = (condition) =>
  `<conditionalEventDefinition><condition>${text(condition)}</condition></conditionalEventDefinition>`;

export const forEach = (attributes, { sequential = false, inner = '' } = {}) =>
  `<multiInstanceLoopCharacteristics isSequential="${sequential}">
    ${extensions(`<zeebe:loopCharacteristics ${attributes}/>`)}${inner}
  </multiInstanceLoopCharacteristics>`;

export const mapping = (direction, source, target) =>
  `<zeebe:ioMapping><zeebe:${direction} source='${source}' target="${target}"/></zeebe:ioMapping>`;
