import { describe, expect, it } from 'vitest';
import { extensions, read, valueOf } from './support';

describe('a job', () => {
  it.each([
    ['<serviceTask id="x"/>', 'x'],
    ['<sendTask id="x"/>', 'x'],
    ['<serviceTask id="x" camunda:type="external" camunda:topic="t"/>', 't'],
    ['<serviceTask id="x" conduit:topic="t"/>', 't'],
    [`<serviceTask id="x">${extensions('<conduit:topic>t</conduit:topic>')}</serviceTask>`, 't'],
    [`<scriptTask id="x">${extensions('<zeebe:taskDefinition type="t"/>')}</scriptTask>`, 't'],
    [`<businessRuleTask id="x" camunda:asyncBefore="true" camunda:topic="t-\${kind}"/>`, 't-a'],
  ])('is what %s is', (xml, topic) => {
    const { element, warnings } = read(xml);
    expect([element.kind, valueOf(element.job.topic, { kind: 'a' })]).toEqual([
      'serviceTask',
      topic,
    ]);
    expect(warnings).toEqual([]);
  });

  it.each([
    ['camunda:class="com.example.Charge"', 'com.example.Charge'],
    ['camunda:delegateExpression="${charge}"', 'charge'],
    ['camunda:expression="${cards.charge(order)}"', 'x'],
  ])('stands in for the Java of %s, with a warning', (attribute, topic) => {
    const { element, warnings } = read(`<serviceTask id="x" ${attribute}/>`);
    expect(valueOf(element.job.topic)).toBe(topic);
    expect(warnings).toEqual([expect.stringContaining(`topic "${topic}"`)]);
  });

  it('is not needed for a calculation', () => {
    const { element } = read(
      '<serviceTask id="x" camunda:expression="${a + 1}" camunda:resultVariable="b"/>',
    );
    expect(element).toMatchObject({ kind: 'scriptTask', resultVariable: 'b' });
  });

  it('gets headers, properties and fields alike', () => {
    const { element } = read(`<serviceTask id="x" camunda:taskPriority="5">${extensions(`
      <zeebe:taskHeaders><zeebe:header key="h" value="=1"/></zeebe:taskHeaders>
      <camunda:properties><camunda:property name="p" value="2"/></camunda:properties>
      <camunda:field name="f"><camunda:expression>\${n}</camunda:expression></camunda:field>`)}
    </serviceTask>`);
    const headers = [...element.job.headers].map(([name, value]) => [
      name,
      valueOf(value, { n: 3 }),
    ]);
    expect(Object.fromEntries(headers)).toEqual({ h: '=1', p: '2', f: 3, priority: 5 });
  });
});

describe('inputs', () => {
  const inputsOf = (inner, variables) =>
    read(`<userTask id="x">${inner}</userTask>`, '').element.inputs.map((each) => [
      each.target.join('.'),
      valueOf(each.source, variables),
    ]);

  it('of Camunda 8 are text unless they begin with =', () => {
    const inner = extensions(`<zeebe:ioMapping>
      <zeebe:input source="GET" target="method"/><zeebe:input source="=n" target="a.b"/></zeebe:ioMapping>`);
    expect(inputsOf(inner, { n: 1 })).toEqual([
      ['method', 'GET'],
      ['a.b', 1],
    ]);
  });

  it('of Camunda 7 can be text, lists, maps and FEEL', () => {
    const inner = extensions(`<camunda:inputOutput>
      <camunda:inputParameter name="text">=\${n}</camunda:inputParameter>
      <camunda:inputParameter name="blank"/>
      <camunda:inputParameter name="map"><camunda:map><camunda:entry key="k"><camunda:list>
        <camunda:value>\${n}</camunda:value><camunda:value>v</camunda:value>
      </camunda:list></camunda:entry></camunda:map></camunda:inputParameter>
      <camunda:inputParameter name="feel"><camunda:script scriptFormat="feel">n + 1</camunda:script>
      </camunda:inputParameter></camunda:inputOutput>`);
    const expected = { text: '=1', blank: null, map: { k: [1, 'v'] }, feel: 2 };
    expect(Object.fromEntries(inputsOf(inner, { n: 1 }))).toEqual(expected);
  });

  it('are not made by an association that is only drawn', () => {
    const inner = `<property id="t" name="__targetRef_placeholder"/>
      <dataInputAssociation><sourceRef>order</sourceRef><targetRef>t</targetRef></dataInputAssociation>`;
    expect(inputsOf(inner, {})).toEqual([]);
  });
});

it("counts instances from 0 in Camunda 7's files", () => {
  const task = `<task id="x"><multiInstanceLoopCharacteristics>
    <loopCardinality>2</loopCardinality></multiInstanceLoopCharacteristics></task>`;
  expect(read(task).element.loop.firstCounter).toBe(1);
  expect(
    read(task, '', 'modeler:executionPlatform="Camunda Platform"').element.loop.firstCounter,
  ).toBe(0);
});

it("takes the standard's potential owners", () => {
  const { element } = read(`<userTask id="x"><potentialOwner><resourceAssignmentExpression>
    <formalExpression>user(kim), group(sales), audit</formalExpression>
    </resourceAssignmentExpression></potentialOwner></userTask>`);
  expect([element.candidateUsers, element.candidateGroups].map((each) => valueOf(each))).toEqual([
    'kim',
    'sales,audit',
  ]);
});

it.each([
  ['<camunda:executionListener class="A" event="start"/>', 'camunda:executionListener is not run'],
  [
    '<zeebe:taskListeners><zeebe:taskListener/></zeebe:taskListeners>',
    'zeebe:taskListener is not run',
  ],
  ['<camunda:failedJobRetryTimeCycle>R3/PT1M</camunda:failedJobRetryTimeCycle>', 'has no effect'],
  ['<zeebe:somethingNew/>', 'zeebe:somethingNew has no effect'],
])('warns of %s', (extension, warning) => {
  expect(read(`<userTask id="x">${extensions(extension)}</userTask>`).warnings).toEqual([
    expect.stringContaining(warning),
  ]);
});

it("warns of another engine's setting on a signal that an event refers to", () => {
  const signal = `<signal id="s" name="s" xmlns:flowable="http://flowable.org/bpmn"
    flowable:scope="processInstance"/>`;
  const event = '<endEvent id="x"><signalEventDefinition signalRef="s"/></endEvent>';
  expect(read(event, signal).warnings).toEqual([
    expect.stringContaining('flowable:scope has no effect'),
  ]);
});

it('finds what a reference names although both are padded', () => {
  const { element } = read(
    '<receiveTask id=" x " messageRef=" paid "/>',
    '<message id=" paid " name="Paid"/>',
  );
  expect(valueOf(element.triggers[0].name)).toBe('Paid');
});
