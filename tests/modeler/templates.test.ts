import { validateAll, validateAllZeebe } from '@bpmn-io/element-templates-validator';
import { compileProcesses } from '@millrace/bpmn';
import { BpmnModdle } from 'bpmn-moddle';
import camunda from 'camunda-bpmn-moddle/resources/camunda.json';
import { describe, expect, it } from 'vitest';
import zeebe from 'zeebe-bpmn-moddle/resources/zeebe.json';
import millrace from '../../modeler/millrace.json';
import camunda7 from '../../modeler/templates/camunda7.json';
import camunda8 from '../../modeler/templates/camunda8.json';

const model = (start, middle) => `
  <definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" targetNamespace="urn:test">
    <process id="p" isExecutable="true">
      ${start}${middle}
      <sequenceFlow id="flow" sourceRef="start" targetRef="middle" />
    </process>
  </definitions>`;
const task = (tag) => model('<startEvent id="start" />', `<${tag} id="middle" />`);
const start = (event) =>
  model(`<startEvent id="start">${event}</startEvent>`, '<task id="middle" />');

/** Writes a template's fields as the Modeler's bindings do. `typed` is by the binding's name. */
function apply(moddle, element, template, typed) {
  const extension = (type) => {
    element.extensionElements ??= moddle.create('bpmn:ExtensionElements');
    const all = element.extensionElements.get('values');
    if (!all.some(({ $type }) => $type === type)) all.push(moddle.create(type));
    return all.find(({ $type }) => $type === type);
  };
  const add = (list, field, type, values) =>
    extension(list).get(field).push(moddle.create(type, values));
  const valueOf = ({ binding, value = '' }) =>
    typed[binding.name ?? binding.key ?? binding.property] ?? value;
  const isShown = ({ condition }) =>
    !condition ||
    valueOf(template.properties.find(({ id }) => id === condition.property)) === condition.equals;

  for (const property of template.properties.filter(isShown)) {
    const { type, name, key } = property.binding;
    const value = valueOf(property);
    if (value === '' && property.optional) continue;
    if (type === 'property') element.set(name, value);
    else if (type === 'zeebe:taskDefinition') extension('zeebe:TaskDefinition').type = value;
    else if (type === 'zeebe:taskHeader') {
      add('zeebe:TaskHeaders', 'values', 'zeebe:Header', { key, value });
    } else if (type === 'zeebe:property') {
      add('zeebe:Properties', 'properties', 'zeebe:Property', { name, value });
    } else if (type === 'camunda:property') {
      add('camunda:Properties', 'values', 'camunda:Property', { name, value });
    } else if (type === 'zeebe:input') {
      add('zeebe:IoMapping', 'inputParameters', 'zeebe:Input', {
        target: name,
        source: value || undefined,
      });
    } else {
      element.eventDefinitions[0].set(
        name,
        moddle.create('bpmn:FormalExpression', { body: value }),
      );
    }
  }
}

describe.each([
  { version: 7, templates: camunda7, validate: validateAll, packages: { camunda, millrace } },
  { version: 8, templates: camunda8, validate: validateAllZeebe, packages: { zeebe, millrace } },
])('templates for Camunda $version diagrams', ({ version, templates, validate, packages }) => {
  /** The element as the engine reads it, after the template was applied to it. */
  async function templated(name, xml, id, typed) {
    const moddle = new BpmnModdle(packages);
    const { rootElement, elementsById } = await moddle.fromXML(xml);
    apply(
      moddle,
      elementsById[id],
      templates.find((each) => each.id.split('.')[1] === name),
      typed,
    );
    const compiled = compileProcesses('model.bpmn', (await moddle.toXML(rootElement)).xml);
    expect(compiled.problem?.faults ?? compiled.value.warnings).toEqual([]);
    return compiled.value.processes[0].elements.get(id);
  }

  it('follow the official schema', () => {
    const { valid, results } = validate(templates);
    expect(results.flatMap(({ errors }) => errors ?? [])).toEqual([]);
    expect(valid).toBe(true);
  });

  it('start on a record', async () => {
    const typed = {
      'millrace:recordType': 'lead',
      'millrace:on': 'created',
      condition: '=record.hot',
    };
    const event = await templated(
      'record-start',
      start('<conditionalEventDefinition />'),
      'start',
      typed,
    );
    expect(event.records).toMatchObject({ type: 'lead', on: 'created' });
  });

  it('start for each record', async () => {
    const xml = start('<timerEventDefinition><timeCycle>R/P1D</timeCycle></timerEventDefinition>');
    const typed = {
      'millrace:recordType': 'bill',
      'millrace:recordsTopic': 'due',
      timeCycle: 'R/P1D',
    };
    const event = await templated('records-timer', xml, 'start', typed);
    expect(event.records).toMatchObject({ type: 'bill', topic: 'due' });
  });

  it('wait for e-mail', async () => {
    const typed = { 'millrace:relatedTo': 'target' };
    const { triggers } = await templated('email-wait', task('receiveTask'), 'middle', typed);
    expect(triggers).toMatchObject([{ type: 'email', isRelatedToTarget: true }]);
  });

  it('batch a job at a threshold', async () => {
    const typed = { type: 'load', 'camunda:topic': 'load', groupingCharacteristic: 'zone, day' };
    const { batch, job } = await templated('batch-job', task('serviceTask'), 'middle', typed);
    expect(job.topic.constant).toBe('load');
    expect(batch).toMatchObject({
      maxSize: 10,
      groupBy: ['zone', 'day'],
      rule: { type: 'threshold', count: 2, timeout: 'PT30M' },
    });
  });

  it('batch a user task by the min-max rule', async () => {
    const typed = { activationRule: 'minMaxRule', executionType: 'sequential-casebased' };
    const { batch } = await templated('batch', task('userTask'), 'middle', typed);
    expect(batch).toMatchObject({
      execution: 'caseBased',
      rule: { type: 'minMax', max: { count: 5 } },
    });
  });

  if (version === 8) {
    it.each([
      ['http', 'http.url'],
      ['email', 'mail.to'],
    ])('configure the %s connector', async (name, input) => {
      const { job, inputs } = await templated(name, task('serviceTask'), 'middle', {
        [input]: '=given',
      });
      expect(job.topic.constant).toBe(`millrace:${name}`);
      expect(inputs.find(({ target }) => target.join('.') === input).source.names).toEqual([
        'given',
      ]);
    });
  }
});
