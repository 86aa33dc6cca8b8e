import { describe, expect, it } from 'vitest';
import { Instance, started } from './support/instance';
import {
  boundary,
  camunda7,
  camunda8,
  emit,
  extensions,
  flows,
  forEach,
  job,
  line,
  model,
  on,
  script,
  user,
  when,
} from './support/model';

const parent = { parent: { instanceId: 'caller', callId: 'caller.1' } };
const errorEnd = `<startEvent id="s"/><parallelGateway id="g"/>${user('keep')}
  <endEvent id="boom">${on('error', 'A')}</endEvent>${flows('s g keep', 'g boom')}`;
const call = (inner = '') => `<callActivity id="c" calledElement="q">${inner}</callActivity>`;
const out = extensions('<camunda:out source="x" target="y"/>');

const throwAt = (instance, id) =>
  instance.send({ type: 'throwError', id: instance.waitAt(id, 'job').id, code: 'A' });

describe('an error that nothing catches', () => {
  it('ends only the branch of a job in Camunda 7, so the last branch completes the instance', () => {
    const instance = throwAt(started(camunda7(line(job('j'), user('next')))), 'j');
    expect(instance.state.status).toBe('completed');
    expect(instance.passed('j')).toBe(0);
  });

  it('ends one inner instance in Camunda 7, and the others go on', () => {
    const loop = forEach('inputCollection="=[1, 2]"');
    const instance = throwAt(started(camunda7(line(job('j', loop), user('next')))), 'j');
    expect(instance.complete('j').waitingAt).toEqual(['next']);
  });

  it('is an incident in Camunda 8, whose resolution gives a new job', () => {
    const instance = throwAt(started(camunda8(line(job('j')))), 'j');
    expect([...instance.waits.values()]).toMatchObject([{ code: 'UNCAUGHT_ERROR' }]);
    expect(instance.resolve('j').complete('j').state.status).toBe('completed');
  });

  it('is thrown again after a migration to a version that catches it', () => {
    const instance = started(camunda8(errorEnd));
    expect(instance.incidents).toEqual(['boom: UNCAUGHT_ERROR']);
    const handler = `<subProcess id="h" triggeredByEvent="true">
      <startEvent id="hs">${on('error', 'A')}</startEvent>${user('fix')}${flows('hs fix')}</subProcess>`;
    expect(instance.migrate(camunda8(errorEnd + handler))).toBeUndefined();
    expect(instance.resolve('boom').waitingAt).toEqual(['fix']);
  });

  it.each([
    [camunda7, []],
    [camunda8, ['boom: UNCAUGHT_ERROR']],
  ])('is first offered to the caller', (dialect, incidents) => {
    const child = started(dialect(errorEnd), {}, parent);
    const [{ command }] = child.sent;
    expect(command).toMatchObject({ type: 'childThrewError', callId: 'caller.1', code: 'A' });
    expect(child.incidents).toEqual([]);
    child.send({ type: 'errorNotCaught', origin: command.origin });
    expect([child.waitingAt, child.incidents]).toEqual([['keep'], incidents]);
  });

  describe('from a called instance', () => {
    const thrown = {
      type: 'childThrewError',
      callId: 'i.1',
      origin: 'deep.2',
      code: 'A',
      written: { x: 1 },
    };

    it('is declined by the outermost caller', () => {
      const { sent, waitingAt } = started(line(call())).send(thrown);
      expect(sent).toMatchObject([{ instanceId: 'deep', command: { type: 'errorNotCaught' } }]);
      expect(waitingAt).toEqual(['c']);
    });

    it('is passed on by a caller that was called itself', () => {
      const { sent } = started(line(call(out)), {}, parent).send(thrown);
      const command = { origin: 'deep.2', code: 'A', variables: { y: 1 } };
      expect(sent).toMatchObject([{ instanceId: 'caller', command }]);
    });

    it('terminates the called instance when it is caught', () => {
      const handler = boundary('b', 'c', on('error', 'A')) + user('fix') + flows('b fix');
      const instance = started(camunda7(line(call(out)) + handler)).send(thrown);
      expect(instance.sent).toMatchObject([{ command: { type: 'terminate' } }]);
      expect(instance.view).toMatchObject({ waitingAt: ['fix'], variables: { y: 1 } });
    });
  });
});

it.each([
  [model, undefined],
  [camunda7, 1],
])('applies camunda:out at an uncaught escalation only in Camunda 7', (dialect, y) => {
  const escalated = { type: 'childEscalated', callId: 'i.1', origin: 'q.1', written: { x: 1 } };
  expect(started(dialect(line(call(out)))).send(escalated).view.variables.y).toBe(y);
});

it('starts thousands of compensation handlers together, in slices', () => {
  const undo = `${boundary('b', 't', '<compensateEventDefinition/>')}
    <userTask id="undo" isForCompensation="true"/><association sourceRef="b" targetRef="undo"/>`;
  const many = `<task id="t">${forEach('inputCollection="=for i in 1..6000 return i"')}</task>`;
  const instance = new Instance(
    camunda8(line(many, user('u'), emit('e', '<compensateEventDefinition/>')) + undo),
  );
  instance.send({ type: 'start', definitionId: 'd1' });
  instance.sendOnly({ type: 'completeTask', id: instance.waitAt('u').id });
  expect(instance.events.length).toBeLessThan(5100);
  while (instance.nextSlice) instance.slice();
  expect(instance.waits.size).toBe(6000);
}, 60_000);

describe("Camunda 7's conditional events", () => {
  const watching = (definition) =>
    started(camunda7(line(user('u')) + boundary('b', 'u', definition, false)), { a: 1 });

  it('fire at the change of any variable while they are true', () => {
    expect(
      watching(when('a = 1')).set({ other: 1 }).set({ a: 2 }).set({ other: 2 }).passed('b'),
    ).toBe(2);
  });

  it('do not fire again when the instance is resumed', () => {
    expect(
      watching(when('a = 1')).send({ type: 'suspend' }).send({ type: 'resume' }).passed('b'),
    ).toBe(1);
  });

  it('fire only at the listed kind of change', () => {
    const definition = when('a = 1').replace('>', ' camunda:variableEvents="create">');
    expect(watching(definition).set({ b: 1 }).set({ b: 2 }).passed('b')).toBe(2);
  });
});

it.each([
  [model, ['1/2', '2/2']],
  [camunda7, ['0/2', '1/2']],
  [camunda8, ['1/1', '2/2']],
])('counts the instances of a sequential loop by the dialect', (dialect, counts) => {
  const loop = forEach('inputCollection="=[1, 2]" outputCollection="all" outputElement="=n"', {
    sequential: true,
  });
  const task = script('t', 'n', 'string(loopCounter) + "/" + string(numberOfInstances)', loop);
  expect(started(dialect(line(task))).view.variables.all).toEqual(counts);
});

it.each([
  [{}, undefined, null],
  [{}, 'key:1', 'key:1'],
  [{ who: 'ann' }, 'key:1', 'ann'],
])(
  'keeps who started an instance, unless the start gives the variable',
  (variables, initiator, who) => {
    const instance = started('<startEvent id="s" camunda:initiator="who"/>', variables, {
      initiator,
    });
    expect(instance.view.variables).toEqual({ who });
  },
);

it('gives data objects their initial values, each in its own scope', () => {
  const data = (name, type, value) =>
    `<dataObject id="${name}" itemSubjectRef="xsd:${type}">${extensions(`<camunda:value>${value}</camunda:value>`)}</dataObject>`;
  const inner = `<subProcess id="sub">${data('local', 'double', 1.5)}${script('t', 'seen', 'local')}</subProcess>`;
  const all =
    data('flag', 'boolean', true) + data('given', 'int', 1) + data('doc', 'json', '{"a":1}');
  const { variables } = started(all + line(inner), { given: 2 }).view;
  expect(variables).toEqual({ flag: true, given: 2, doc: { a: 1 }, seen: 1.5 });
});
