/** A corrected variable reaches the expression that failed, whatever copies lie between them. */
import { describe, expect, it } from 'vitest';
import { visibleVariables } from '../src';
import { BEHAVIOURS } from '../src/elements';
import { started } from './support/instance';
import {
  boundary,
  emit,
  extensions,
  flow,
  flows,
  forEach,
  job,
  line,
  mapping,
  model,
  on,
  script,
  timer,
  user,
  wait,
  when,
} from './support/model';

const input = (source, target) => extensions(mapping('input', source, target));
const output = (source, target) => extensions(mapping('output', source, target));
const inputs = (...pairs) =>
  extensions(
    `<zeebe:ioMapping>${pairs.map(([to, from]) => `<zeebe:input source='${from}' target="${to}"/>`).join('')}</zeebe:ioMapping>`,
  );
const openWait = ({ state }, kind) => [...state.waits.values()].find((each) => each.kind === kind);
const fail = (instance, id) =>
  instance.send({ type: 'failJob', id: instance.waitAt(id, 'job').id, retries: 0 });
const seenBy = (instance, id) => visibleVariables(instance.state, instance.waitAt(id).id);

// Each of these fails while `n` is text, and works once it is 2.
const IN = input('=n * 2', 'twice');
const OUT = output('=n * 2', 'twice');
const TEST = 'n * 2 > 3';
const HOURS = timer('=duration("PT1H") * n');
const tagged = (tag, attributes = '', content = '') => [
  `<${tag} id="x" ${attributes}>${IN}${content}</${tag}>`,
  `<${tag} id="x" ${attributes}>${OUT}${content}</${tag}>`,
];
const splitting = (tag) => [
  `<${tag} id="x"/><task id="y"/><task id="z"/>${flow('x', 'y', TEST)}${flow('x', 'z', 'false')}`,
];
const handler = (start, content = '') =>
  `${user('u')}<subProcess id="x" triggeredByEvent="true">${content}<startEvent id="y">${start}</startEvent></subProcess>`;
const joining = (gateway) =>
  `<task id="a"/><task id="b"/><task id="y"/>${gateway}${flows('a x', 'b x')}`;

const ELEMENTS = {
  startEvent: [`<startEvent id="x">${OUT}</startEvent>`, handler(HOURS), handler(when(TEST))],
  intermediateCatchEvent: [wait('x', HOURS), wait('x', when(TEST)), wait('x', OUT + when('true'))],
  boundaryEvent: [
    user('u') + boundary('x', 'u', HOURS),
    user('u') + boundary('x', 'u', when(TEST)),
    user('u') + boundary('x', 'u', OUT + when('true')),
  ],
  intermediateThrowEvent: [emit('x', IN + on('signal', 'A')), emit('x', OUT)],
  endEvent: [`<endEvent id="x">${IN}${on('message', 'A')}</endEvent>`],
  task: [
    ...tagged('task'),
    `<task id="x"/><task id="y"/>${flow('x', 'y', TEST)}`,
    `<task id="x">${forEach('inputCollection="=for i in 1..n return i"')}</task>`,
    `<task id="x"><standardLoopCharacteristics><loopCondition>n * 2 > 5</loopCondition></standardLoopCharacteristics></task>`,
  ],
  serviceTask: [
    ...tagged('serviceTask'),
    job('x', extensions('<zeebe:taskDefinition type="t" retries="=n * 2"/>')),
  ],
  sendTask: tagged('sendTask', 'messageRef="messageA"'),
  receiveTask: tagged('receiveTask', 'messageRef="messageA"'),
  userTask: [
    ...tagged('userTask'),
    user('x', extensions('<zeebe:assignmentDefinition assignee="=n * 2"/>')),
  ],
  scriptTask: [
    script('x', 'r', 'n * 2'),
    script('x', 'r', 'n', output('=r * 2', 'twice')),
    script('x', 'r', 'm * 2', input('=n', 'm')),
  ],
  businessRuleTask: [
    ...tagged('businessRuleTask', 'camunda:decisionRef="d"'),
    `<businessRuleTask id="x" camunda:decisionRef="d" camunda:resultVariable="r">${output('=r * 2', 'twice')}</businessRuleTask>`,
  ],
  callActivity: [
    ...tagged('callActivity', 'calledElement="c"'),
    `<callActivity id="x" calledElement="c">${extensions('<camunda:in sourceExpression="${n * 2}" target="m"/>')}</callActivity>`,
  ],
  subProcess: tagged('subProcess', '', '<task id="y"/>'),
  eventSubProcess: [handler(when('true'), IN), handler(when('true'), OUT)],
  transaction: tagged('transaction', '', '<task id="y"/>'),
  adHocSubProcess: [
    ...tagged('adHocSubProcess', '', '<task id="y"/>'),
    `<adHocSubProcess id="x"><task id="y"/><completionCondition>${TEST}</completionCondition></adHocSubProcess>`,
  ],
  exclusiveGateway: splitting('exclusiveGateway'),
  inclusiveGateway: [
    ...splitting('inclusiveGateway'),
    joining('<inclusiveGateway id="x"/>') + flow('x', 'y', TEST),
  ],
  complexGateway: [
    ...splitting('complexGateway'),
    joining(
      `<complexGateway id="x"><activationCondition>${TEST}</activationCondition></complexGateway>`,
    ),
  ],
  eventBasedGateway: [
    `<eventBasedGateway id="x"/>${wait('y', HOURS)}${wait('z', on('signal', 'A'))}${flows('x y', 'x z')}`,
  ],
  // It evaluates no expression, so it has no incidents to cure.
  parallelGateway: [],
};

/** Where `n` comes from: the wrapper around the element, the bad variables and their correction. */
const SOURCES = {
  'a process variable': [(body) => body, { n: 'two' }, { n: 2 }],
  "a sub-process's input": [
    (body) => `<subProcess id="outer">${input('=order.n', 'n')}${body}</subProcess>`,
    { order: { n: 'two' } },
    { order: { n: 2 } },
  ],
  'a local variable of the same name': [
    (body) => `<subProcess id="outer">${input('="two"', 'n')}${body}</subProcess>`,
    {},
    { n: 2 },
  ],
  'the item of a collection': [
    (body) =>
      `<subProcess id="outer">${forEach('inputCollection="=list" inputElement="n"')}${body}</subProcess>`,
    { list: ['two'] },
    { list: [2] },
  ],
};

/** Gives the instance whatever it waits for, until it has an incident or has ended. */
function drive(instance) {
  while (instance.state.incidents === 0 && instance.state.endedAt === null) {
    const { id, kind, elementId } = [...instance.state.waits.values()].findLast(
      (each) => each.kind !== 'condition',
    );
    if (kind === 'timer') instance.fire(elementId);
    else if (kind === 'subscription') instance.deliver(elementId);
    else if (kind === 'call') {
      instance.send({ type: 'childEnded', callId: id, status: 'completed' });
    } else if (kind === 'decision') {
      const result = visibleVariables(instance.state, id).n;
      instance.send({ type: 'decisionEvaluated', requestId: id, result });
    } else instance.complete(elementId);
  }
  return instance;
}

describe.each(Object.entries(SOURCES))('a bad value in %s', (_, [wrap, bad, good]) => {
  const cases = Object.entries(ELEMENTS).flatMap(([kind, bodies]) =>
    bodies.map((body, index) => [kind, index + 1, body]),
  );

  it.each(cases)('is cured at a %s, case %i', (_, __, body) => {
    const instance = drive(started(wrap(body), bad));
    const [incident, ...others] = instance.view.incidents;
    expect([incident?.message, others]).toEqual([expect.stringContaining('Correct the var'), []]);

    instance.set(good);
    // A condition that now holds has ended its token, and the incident with it.
    if (instance.waits.has(incident.id)) {
      instance.send({ type: 'resolveIncident', id: incident.id });
    }

    expect([drive(instance).incidents, instance.state.status]).toEqual([[], 'completed']);
  });
});

it('has cases for every kind of element', () => {
  expect(Object.keys(ELEMENTS).sort()).toEqual(Object.keys(BEHAVIOURS).sort());
  for (const [kind, bodies] of Object.entries(ELEMENTS)) {
    for (const body of bodies) {
      expect([...model(body).elements.values()].map((each) => each.kind)).toContain(kind);
    }
  }
});

describe('a failed job', () => {
  it('gets its inputs mapped again, each from the variables outside', () => {
    const body = line(
      job('a', inputs(['cents', '=cents * 100'], ['to.mail', '=address'], ['to.copy', '=to.mail'])),
    );
    const instance = fail(started(body, { cents: 2, address: 'wrong' }), 'a');
    instance.set({ address: 'right' }).resolve('a');
    expect(seenBy(instance, 'a')).toMatchObject({
      cents: 200,
      to: { mail: 'right', copy: 'right' },
    });
  });

  it('adds no variables to the history if nothing has changed', () => {
    const instance = fail(started(line(job('a', input('=n', 'm'))), { n: 1 }), 'a').resolve('a');
    expect(instance.events.map(({ type }) => type)).toEqual(['IncidentResolved', 'JobCreated']);
  });

  it('gets the inputs of the version that it was migrated to', () => {
    const instance = fail(started(line(job('a', input('old.example', 'host')))), 'a');
    instance.migrate(line(job('a', input('new.example', 'host'))));
    expect(seenBy(instance.resolve('a'), 'a')).toEqual({ host: 'new.example' });
  });

  it('keeps a local variable that an operator has set, also after a second failure', () => {
    const body = line(job('a', inputs(['to', '=address'], ['copy', '=to'])));
    const instance = fail(started(body, { address: 'wrong' }), 'a');
    instance.send({ type: 'setVariables', elementId: 'a', variables: { to: 'right' } });
    fail(instance.resolve('a'), 'a').resolve('a');
    expect(seenBy(instance, 'a')).toEqual({ address: 'wrong', to: 'right', copy: 'right' });
  });

  it('keeps an input that has replaced the item which it was computed from', () => {
    const loop = forEach('inputCollection="=list" inputElement="item"');
    const body = line(job('a', input('=item * 10', 'item') + loop));
    const instance = fail(started(body, { list: [1] }), 'a').resolve('a');
    expect(seenBy(instance, 'a').item).toBe(10);
    expect(
      seenBy(
        fail(instance, 'a')
          .set({ list: [2] })
          .resolve('a'),
        'a',
      ).item,
    ).toBe(20);
  });

  it("leaves a sub-process's local variables alone unless their source is corrected", () => {
    const inner = job('first') + job('a') + flows('first a');
    const body = `<subProcess id="s">${inputs(['count', '=start'], ['to', '=address'])}${inner}</subProcess>`;
    const instance = started(body, { start: 0, address: 'wrong' }).complete('first', { count: 5 });
    fail(instance, 'a').set({ address: 'right' }).resolve('a');
    expect(seenBy(instance, 'a')).toMatchObject({ count: 5, to: 'right' });
  });

  it.each([[null], [[1, 2, 3]]])('keeps its item if the collection is set to %j', (list) => {
    const body = line(job('a', forEach('inputCollection="=list" inputElement="item"')));
    const instance = fail(started(body, { list: [7] }), 'a')
      .set({ list })
      .resolve('a');
    expect(seenBy(instance, 'a').item).toBe(7);
  });

  it('has a new incident if the corrected input cannot be mapped', () => {
    const instance = fail(started(line(job('a', IN)), { n: 1 }), 'a');
    expect(instance.set({ n: 'two' }).resolve('a').incidents).toEqual(['a: EXPRESSION_FAILED']);
    expect(seenBy(instance.set({ n: 2 }).resolve('a'), 'a').twice).toBe(4);
  });
});

describe('a bad result', () => {
  const GROSS = output('=net * 2', 'gross');
  const net = { net: '10,00' };
  const camundaOut = extensions('<camunda:out sourceExpression="${net * 2}" target="gross"/>');
  const endCall = (variables) => (instance) => {
    const callId = openWait(instance, 'call').id;
    return instance.send({ type: 'childEnded', callId, status: 'completed', variables });
  };
  const call = (content) => `<callActivity id="x" calledElement="c">${content}</callActivity>`;

  it.each([
    ['a job', job('x', GROSS), (instance) => instance.complete('x', net)],
    ['a user task', user('x', GROSS), (instance) => instance.complete('x', net)],
    ['a message', wait('x', GROSS + on('message', 'A')), (instance) => instance.deliver('x', net)],
    [
      'a boundary event',
      user('u') + boundary('x', 'u', GROSS + on('signal', 'A')),
      (instance) => instance.deliver('x', net),
    ],
    [
      'an event sub-process',
      handler(GROSS + on('signal', 'A')),
      (instance) => instance.deliver('y', net),
    ],
    ['a called instance', call(GROSS), endCall(net)],
    ['a called instance, for camunda:out', call(camundaOut), endCall(net)],
    ['a script', script('x', 'net', '"10,00"', GROSS), (instance) => instance],
    [
      'a decision',
      `<businessRuleTask id="x" camunda:decisionRef="d">${GROSS}</businessRuleTask>`,
      (instance) => {
        const requestId = openWait(instance, 'decision').id;
        return instance.send({ type: 'decisionEvaluated', requestId, result: net });
      },
    ],
  ])('of %s is replaced by the variable that is set afterwards', (_, body, finish) => {
    const instance = finish(started(body));
    const [{ id }] = instance.view.incidents;
    instance.set({ net: 10 }).send({ type: 'resolveIncident', id });
    expect([instance.state.status, instance.view.variables.gross]).toEqual(['completed', 20]);
  });

  it('keeps its other variables, and wins over those that were set before it', () => {
    const camunda = extensions(`<camunda:inputOutput>
      <camunda:outputParameter name="gross">\${net * 2}</camunda:outputParameter></camunda:inputOutput>`);
    const instance = started(job('x', camunda) + job('other'));
    fail(instance, 'other').set({ note: 'earlier' });
    instance
      .complete('x', { note: 'from the worker', ...net })
      .set({ net: 10 })
      .resolve('x');
    expect(instance.view.variables).toEqual({ net: 10, gross: 20, note: 'from the worker' });
  });

  it('is corrected for one inner instance by a local variable', () => {
    const loop = forEach('inputCollection="=[1, 2]" outputCollection="all" outputElement="=gross"');
    const instance = started(line(job('x', GROSS + loop)));
    const completeNext = () =>
      instance.send({ type: 'completeJob', id: instance.waitAt('x', 'job').id, variables: net });
    completeNext();
    completeNext();
    for (const [index, { id: token }] of instance.view.tokens.entries()) {
      instance.send({ type: 'setVariables', token, variables: { net: index + 1 } });
    }
    expect(instance.resolve('x').resolve('x').view.variables).toEqual({ all: [2, 4] });
  });

  it("is corrected where it is kept for a multi-instance activity's output", () => {
    const loop = forEach('inputCollection="=[1]" outputCollection="all" outputElement="=r.net"');
    const instance = started(line(job('x', loop))).complete('x', { r: 5 });
    expect(instance.incidents).toEqual(['x: EXPRESSION_FAILED']);
    expect(instance.set({ r: { net: 5 } }).resolve('x').view.variables.all).toEqual([5]);
  });
});

it('lets a complex gateway take the flows of its reset once their condition is corrected', () => {
  const gateway =
    '<complexGateway id="x"><activationCondition>true</activationCondition></complexGateway>';
  const instance = started(
    `${joining(gateway)}${user('first')}${user('reset')}${flows('x first')}
      ${flow('x', 'reset', 'if waitingForStart then false else n * 2 > 3')}`,
    { n: 'two' },
  );
  expect(instance.incidents).toEqual(['p: EXPRESSION_FAILED']);
  expect(instance.set({ n: 2 }).resolve('p').waitingAt).toEqual(['first', 'reset']);
});

describe('what arrives while its condition fails is delivered again', () => {
  it('for each mail', () => {
    const condition = extensions(`<millrace:email condition='email.size * n > 3'/>`);
    const instance = started(wait('x', `${condition}<messageEventDefinition/>`), { n: 'two' });
    instance.deliver('x', { email: { size: 1 } }).deliver('x', { email: { size: 2 } });
    expect(instance.set({ n: 2 }).resolve('x').incidents).toEqual(['x: EXPRESSION_FAILED']);
    expect(instance.resolve('x').view.variables.email).toEqual({ size: 2 });
  });

  it('for the report of a record', () => {
    const variables = { n: 'two', record: { size: 1 } };
    const target = { type: 'Order', id: '1' };
    const instance = started(wait('x', when('record.size * n > previous.size')), variables, {
      target,
    });
    instance.deliver('p', { record: { size: 2 }, previous: { size: 1 }, change: 'updated' });
    expect(instance.incidents).toEqual(['x: EXPRESSION_FAILED']);
    expect(instance.set({ n: 2 }).resolve('x').state.status).toBe('completed');
  });
});
