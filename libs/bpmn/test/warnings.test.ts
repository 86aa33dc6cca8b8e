import { describe, expect, it } from 'vitest';
import { compileProcesses } from '../src';
import { extensions, file, flow, read, valueOf } from './support';

const SAVED_BY = {
  camunda7: 'exporter="Camunda Modeler" modeler:executionPlatform="Camunda Platform"',
  camunda8: 'exporter="Camunda Modeler" modeler:executionPlatform="Camunda Cloud"',
};
const FLOWABLE = 'xmlns:flowable="http://flowable.org/bpmn"';

function warningsOf(body, attributes = '', dialect?) {
  const others = '<message id="m" name="m"/><error id="e" errorCode="E"/>';
  const text = file(`${others}<process id="p" isExecutable="true">${body}</process>`, attributes);
  const compiled = compileProcesses('m.bpmn', text, { dialect });
  if (!compiled.ok) throw new Error(compiled.problem.message);
  return compiled.value.warnings;
}

describe('a Camunda file that is deployed as millrace', () => {
  const loop = (inner) =>
    `<multiInstanceLoopCharacteristics isSequential="true"><loopCardinality>2</loopCardinality>${inner}</multiInstanceLoopCharacteristics>`;
  const script = (source) =>
    `<scriptTask id="x">${extensions(`<zeebe:script expression="${source}" resultVariable="r"/>`)}</scriptTask>`;
  const start = '<startEvent id="x"><messageEventDefinition messageRef="m"/></startEvent>';

  it.each([
    ['camunda7', 'A call without mappings', '<callActivity id="x" calledElement="q"/>'],
    [
      'camunda7',
      'at an escalation',
      `<callActivity id="x" calledElement="q">${extensions('<camunda:out variables="all"/>')}</callActivity>`,
    ],
    [
      'camunda7',
      'An error that nothing',
      '<endEvent id="x"><errorEventDefinition errorRef="e"/></endEvent>',
    ],
    ['camunda8', 'An error that nothing', '<serviceTask id="x"/>'],
    ['camunda8', 'An expression that fails', script('=a + 1')],
    [
      'camunda7',
      'unset variable',
      `<task id="x"/><task id="y"/>${flow('x', 'y', '<conditionExpression>${a}</conditionExpression>')}`,
    ],
    [
      'camunda8',
      'Compensation handlers',
      '<endEvent id="x"><compensateEventDefinition/></endEvent>',
    ],
    [
      'camunda7',
      'conditional event',
      '<task id="t"/><boundaryEvent id="x" attachedToRef="t" cancelActivity="false"><conditionalEventDefinition><condition>a</condition></conditionalEventDefinition></boundaryEvent>',
    ],
    ['camunda8', 'A message reaches', start],
    ['camunda8', 'A message start', start],
    ['camunda8', 'A stored date', script('=today()')],
    [
      'camunda8',
      'numberOfInstances',
      `<task id="x">${loop('<completionCondition>numberOfInstances = 1</completionCondition>')}</task>`,
    ],
    [
      'camunda7',
      'without an offset',
      '<intermediateCatchEvent id="x"><timerEventDefinition><timeDate>${due}</timeDate></timerEventDefinition></intermediateCatchEvent>',
    ],
    [
      'camunda7',
      'singleEntry',
      '<businessRuleTask id="x" camunda:decisionRef="d" camunda:mapDecisionResult="singleEntry"/>',
    ],
    ['camunda7', 'without a result variable', '<businessRuleTask id="x" camunda:decisionRef="d"/>'],
    ['camunda7', 'that calls no bean', '<sendTask id="x" camunda:expression="${true}"/>'],
    ['camunda7', 'JUEL that fails', '<userTask id="x" name="Call ${who}"/>'],
    [
      'camunda8',
      'REST connector',
      `<serviceTask id="x">${extensions('<zeebe:taskDefinition type="io.camunda:http-json:1"/>')}</serviceTask>`,
    ],
    ['camunda8', 'FEEL, where', script('=max(a)')],
  ])('from %s is warned of "%s", unless it gets its own dialect', (origin, subject, body) => {
    const message = expect.stringMatching(new RegExp(`${subject}.*--dialect ${origin}`));
    expect(warningsOf(body, SAVED_BY[origin])).toContainEqual(
      expect.objectContaining({ kind: 'differs', elementId: 'x', message }),
    );
    const kinds = (warnings) => warnings.map(({ kind }) => kind);
    expect(kinds(warningsOf(body, SAVED_BY[origin], 'auto'))).not.toContain('differs');
    expect(
      kinds(warningsOf(body, `${SAVED_BY[origin]} millrace:dialect="millrace"`)),
    ).not.toContain('differs');
  });

  it.each([
    ['loopCounter', `<task id="x" camunda:asyncBefore="true">${loop('')}</task>`],
    [
      'mapDecisionResult',
      '<businessRuleTask id="x" camunda:decisionRef="d" camunda:resultVariable="r"/>',
    ],
  ])('is warned of %s if it does not declare its platform', (subject, body) => {
    expect(warningsOf(body)).toMatchObject([
      { kind: 'differs', message: expect.stringContaining(subject) },
    ]);
  });

  it('is not warned of an error that it catches', () => {
    const body =
      '<serviceTask id="x"/><boundaryEvent id="b" attachedToRef="x"><errorEventDefinition/></boundaryEvent>';
    expect(warningsOf(body, SAVED_BY.camunda8)).toEqual([]);
  });
});

describe('an extension that is not read', () => {
  const task = (attributes, inner = '') =>
    `<serviceTask id="x" ${FLOWABLE} ${attributes}>${extensions(inner)}</serviceTask>`;
  const inbound =
    '<zeebe:properties><zeebe:property name="inbound.type" value="io.camunda:webhook:1"/></zeebe:properties>';

  it.each([
    ['ignored', 'never skipped', task('flowable:skipExpression="${skip}"')],
    ['ignored', 'camunda:somethingNew has no effect', task('camunda:somethingNew="1"')],
    [
      'ignored',
      'novel on zeebe:taskDefinition',
      task('', '<zeebe:taskDefinition type="t" novel="1"/>'),
    ],
    [
      'ignored',
      'inbound connector "io.camunda:webhook:1"',
      `<startEvent id="x">${extensions(inbound)}</startEvent>`,
    ],
    [
      'ignored',
      'drools:taskName',
      task('xmlns:drools="http://www.jboss.org/drools" drools:taskName="Mail"'),
    ],
    ['ignored', 'camunda:novel', `<task id="x"/><dataObject id="d" camunda:novel="1"/>`],
    ['advice', 'on a <serviceTask>', task('camunda:assignee="ann"')],
    ['worker', 'topic "x"', task('flowable:type="mail"')],
  ])('is reported as %s: %s', (kind, text, body) => {
    const warnings = warningsOf(body, '', 'auto');
    expect(warnings).toMatchObject([{ kind, message: expect.stringContaining(text) }]);
    expect(warnings[0].message).not.toMatch(/remove it/i);
  });

  it.each([
    'camunda:asyncBefore="true" camunda:exclusive="false"',
    'flowable:triggerable="false"',
    'xmlns:s="http://www.signavio.com" s:colour="red"',
  ])('is not reported if it has no effect: %s', (attributes) => {
    expect(warningsOf(task(attributes), '', 'auto')).toEqual([]);
  });
});

it("gives the jobs of a process that process's priority, unless they have their own", () => {
  const tasks = '<serviceTask id="a"/><serviceTask id="b" camunda:taskPriority="9"/>';
  const text = file(
    `<process id="p" camunda:taskPriority="5">${tasks}</process><process id="q"><serviceTask id="c"/></process>`,
  );
  const elements = compileProcesses('m.bpmn', text).value.processes.flatMap((each) => [
    ...each.elements.values(),
  ]);
  expect(elements.map(({ job }) => job.headers.get('priority')?.constant)).toEqual([
    5,
    9,
    undefined,
  ]);
});

it('gives a task its documentation as a header, if that has expressions', () => {
  const { element } = read(
    '<userTask id="x"><documentation>Use ${litres} litres.</documentation></userTask>',
  );
  expect(valueOf(element.headers.get('documentation'), { litres: 3 })).toBe('Use 3 litres.');
});
