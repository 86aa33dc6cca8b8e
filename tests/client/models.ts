import { escapeXml } from '@millrace/xml';
import { eventually } from '../support/eventually';

/** A process that runs these elements one after another. `beside` holds those outside the line. */
export function line(
  key,
  elements,
  { beside = '', roots = '', start = '<startEvent id="start" />' } = {},
) {
  const all = [start, ...elements, '<endEvent id="end" />'];
  const ids = all.map((element) => / id="([^"]+)"/.exec(element)[1]);
  const flows = ids
    .slice(1)
    .map(
      (id, index) => `<sequenceFlow id="to_${id}" sourceRef="${ids[index]}" targetRef="${id}" />`,
    );
  const content = `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"
      xmlns:zeebe="http://camunda.org/schema/zeebe/1.0"
      xmlns:camunda="http://camunda.org/schema/1.0/bpmn"
      xmlns:millrace="urn:millrace:bpmn" targetNamespace="urn:test">
    ${roots}
    <process id="${key}" isExecutable="true">${all.join('')}${beside}${flows.join('')}</process>
  </definitions>`;
  return { name: `${key}.bpmn`, content };
}

export function serviceTask(id, topic, { inputs = {}, headers = {}, retries = 3 } = {}) {
  const list = (entries, write) =>
    Object.entries(entries)
      .map(([name, value]) => write(escapeXml(name), escapeXml(value)))
      .join('');
  return `<serviceTask id="${id}"><extensionElements>
    <zeebe:taskDefinition type="${topic}" retries="${retries}" />
    <zeebe:ioMapping>${list(inputs, (name, value) => `<zeebe:input target="${name}" source="${value}" />`)}</zeebe:ioMapping>
    <zeebe:taskHeaders>${list(headers, (name, value) => `<zeebe:header key="${name}" value="${value}" />`)}</zeebe:taskHeaders>
  </extensionElements></serviceTask>`;
}

/** Catches every error of a task, and ends the instance. */
export function catchErrors(id) {
  return `<boundaryEvent id="caught" attachedToRef="${id}"><errorEventDefinition /></boundaryEvent>
    <sequenceFlow id="to_handled" sourceRef="caught" targetRef="handled" /><endEvent id="handled" />`;
}

/** The instance, once it has ended or has an incident. */
export function settled(client, { id }) {
  return eventually(async () => {
    const instance = await client.getInstance(id);
    if (instance.ended_at || instance.incidents.length > 0) return instance;
    throw new Error(`The instance still waits at ${instance.waiting_at}.`);
  });
}
