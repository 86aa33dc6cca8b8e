import { ok } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { commonOf, compileProcesses, constant } from '../src';
import { compile, extensions, file, flow } from './support';

const timer = (text) =>
  `<timerEventDefinition><timeDuration>${text}</timeDuration></timerEventDefinition>`;
const catching = (inner) => `<intermediateCatchEvent id="x">${inner}</intermediateCatchEvent>`;
const batch = (size) =>
  extensions(
    `<camunda:properties><camunda:property name="maxBatchSize" value="${size}"/></camunda:properties>`,
  );

it.each([
  [
    'a connector',
    `<serviceTask id="x">${extensions('<camunda:connector/>')}</serviceTask>`,
    'connectorId',
  ],
  [
    'a boundary event on an event sub-process',
    '<task id="t"/><subProcess id="h" triggeredByEvent="true"><startEvent id="s"><errorEventDefinition/></startEvent></subProcess><boundaryEvent id="x" attachedToRef="h"><errorEventDefinition/></boundaryEvent>',
    'is an event sub-process',
  ],
  ['a call of a case', '<callActivity id="x" camunda:caseRef="claim"/>', 'CMMN'],
  ['an unknown function', '<scriptTask id="x"><script>frob(1)</script></scriptTask>', '"frob"'],
  ['a misspelt attribute of ours', '<startEvent id="x" millrace:recordTyp="a"/>', 'spelling'],
  ['a long topic', `<serviceTask id="x" camunda:topic="${'t'.repeat(256)}"/>`, 'too long'],
  ['an id used twice', '<task id="x"/><task id="x"/>', 'twice'],
  ['an event without a trigger', catching(''), 'waits for nothing'],
  ['a dangling reference', catching('<messageEventDefinition messageRef="gone"/>'), '"gone"'],
  ['words for a duration', catching(timer('ten minutes')), 'ISO 8601'],
  ['a variable in a start timer', `<startEvent id="x">${timer('=delay')}</startEvent>`, '"delay"'],
  [
    'a link to nowhere',
    '<intermediateThrowEvent id="x"><linkEventDefinition name="l"/></intermediateThrowEvent>',
    '0 events',
  ],
  [
    'a cancel outside a transaction',
    '<endEvent id="x"><cancelEventDefinition/></endEvent>',
    'transaction',
  ],
  [
    'a boundary event on a gateway',
    `<parallelGateway id="g"/><boundaryEvent id="x" attachedToRef="g">${timer('PT1S')}</boundaryEvent>`,
    'not attached to an activity',
  ],
  [
    'a task after an event-based gateway',
    `<eventBasedGateway id="g"/><task id="x"/>${flow('g', 'x')}`,
    'cannot follow',
  ],
  ['a foreign default flow', '<exclusiveGateway id="x" default="f"/>', 'default flow'],
  [
    'a flow into a start event',
    `<task id="t"/><startEvent id="x"/>${flow('t', 'x')}`,
    'start event',
  ],
  ['a loop without an end', '<task id="x"><standardLoopCharacteristics/></task>', 'never end'],
  ['a start quantity of 0', '<task id="x" startQuantity="0"/>', '1 or more'],
  ['a call to nothing', '<callActivity id="x"/>', 'id of the called process'],
  ['a bad batch size', `<task id="x">${batch('many')}</task>`, 'many'],
  [
    'a batch in a batch',
    `<subProcess id="s">${batch(2)}<task id="x">${batch(2)}</task></subProcess>`,
    'inside the batch',
  ],
  [
    'a reply to no mail',
    catching(`${extensions('<millrace:email replyTo="t"/>')}<messageEventDefinition/>`),
    'sends no mail',
  ],
])('refuses %s, and names the element', (_, body, reason) => {
  const { problem } = compile(body);
  expect(problem.kind).toBe('unprocessable');
  expect(problem.faults).toEqual([
    { resource: 'm.bpmn', line: 1, elementId: 'x', message: expect.stringContaining(reason) },
  ]);
});

it('lists all faults at once, by line', () => {
  const { problem } = compile(
    `\n${flow('a', 'gone')}\n<callActivity id="a"/>\n<choreographyTask id="c"/>`,
  );
  expect(problem.message.split('\n').map((each) => each.split(': ')[0])).toEqual([
    'm.bpmn:2 (a_gone)',
    'm.bpmn:3 (a)',
    'm.bpmn:4 (p)',
  ]);
});

it.each(['<html/>', '<definitions/>', file(''), file('<process id="p"/>'), 'no XML'])(
  'refuses a file without anything to run (%#)',
  (text) => {
    expect(compileProcesses('m.bpmn', text).problem.kind).toBe('unprocessable');
  },
);

describe('a process that is not executable', () => {
  const sketch = `<process id="sketch" isExecutable="false">
    <scriptTask id="a" scriptFormat="groovy"/><task id="b"/>
    ${flow('a', 'b', '<conditionExpression>when it rains ...</conditionExpression>')}</process>`;

  it('is refused for that reason alone', () => {
    const { faults } = compileProcesses('m.bpmn', file(sketch)).problem;
    expect(faults.map((each) => each.message)).toEqual([expect.stringContaining('not executable')]);
  });

  it('is left out, with a warning, beside one that is', () => {
    const { processes, warnings } = compile('<task id="t"/>', sketch).value;
    expect([processes.map((each) => each.key), warnings[0].elementId]).toEqual([['p'], 'sketch']);
  });

  it('is taken by a caller that rewrites what cannot run', () => {
    const draw = { text: 'a draw', names: [], evaluate: () => ok(true) };
    const job = { topic: constant('work'), retries: constant(1), headers: new Map() };
    const rewrite = (process) => ({
      ...process,
      elements: process.elements.map((each) => ({ ...commonOf(each), kind: 'serviceTask', job })),
      flows: process.flows.map((each) => ({ ...each, findings: [], condition: draw })),
    });
    const compiled = compileProcesses('m.bpmn', file(sketch), {
      acceptNonExecutable: true,
      rewrite,
    });
    const a = compiled.value.processes[0].elements.get('a');
    expect([a.kind, a.outgoing[0].condition]).toEqual(['serviceTask', draw]);
  });
});
