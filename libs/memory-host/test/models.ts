/** Just enough to write a BPMN file inline. */

export function definitions(...content: string[]): string {
  const namespaces =
    'xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" ' +
    'xmlns:camunda="http://camunda.org/schema/1.0/bpmn" ' +
    'xmlns:zeebe="http://camunda.org/schema/zeebe/1.0"';
  return `<definitions ${namespaces} id="definitions" targetNamespace="urn:test">\n${content.join('\n')}\n</definitions>`;
}

export function element(tag: string, id: string, attributes = '', ...content: string[]): string {
  return `<${tag} id="${id}" ${attributes}>${content.join('\n')}</${tag}>`;
}

export function process(id: string, ...content: string[]): string {
  return element('process', id, 'isExecutable="true"', ...content);
}

/** Flows from each element to the next. */
export function path(...ids: string[]): string {
  return ids
    .slice(1)
    .map((target, index) => flow(ids[index]!, target))
    .join('\n');
}

export function flow(source: string, target: string, condition?: string): string {
  const content = condition ? `<conditionExpression>${condition}</conditionExpression>` : '';
  const ends = `sourceRef="${source}" targetRef="${target}"`;
  return element('sequenceFlow', `${source}__${target}`, ends, content);
}

export const signal = (name: string) => element('signal', `${name}_signal`, `name="${name}"`);
export const message = (name: string) => element('message', `${name}_message`, `name="${name}"`);
export const onSignal = (name: string) => `<signalEventDefinition signalRef="${name}_signal"/>`;
export const onMessage = (name: string) => `<messageEventDefinition messageRef="${name}_message"/>`;

export function onTimer(value: string, form = 'timeDuration'): string {
  return `<timerEventDefinition><${form}>${value}</${form}></timerEventDefinition>`;
}

export function batch(size: number, execution = 'parallel', rule = ''): string {
  return `<extensionElements><camunda:properties>
    <camunda:property name="maxBatchSize" value="${size}"/>
    <camunda:property name="executionType" value="${execution}"/>
    <camunda:property name="activationRule"><camunda:property ${rule}/></camunda:property>
  </camunda:properties></extensionElements>`;
}
