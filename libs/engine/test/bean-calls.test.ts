import { describe, expect, it } from 'vitest';
import { visibleVariables } from '../src';
import { compiledIn, parameters, startedIn } from './support/code';
import { NOW, started } from './support/instance';
import { boundary, flow, flows, job, line, timer, user, wait } from './support/model';

const variablesOf = (instance) => visibleVariables(instance.state);
const task = (expression, tag = 'serviceTask') =>
  `<${tag} id="t" camunda:expression="${expression}" camunda:resultVariable="r"/>`;
const gateway = (condition) =>
  `<startEvent id="s"/><exclusiveGateway id="x" default="x_no"/>${user('yes')}${user('no')}
   ${flows('s x no')}${flow('x', 'yes', condition)}`;

describe.each(['millrace', 'camunda7'])('a bean call as a task, in %s', (dialect) => {
  it('is a job on the id of its element, with the method and its arguments', () => {
    const expression = '${shelf.count(code, n + 1, execution, clock.now())}';
    const instance = startedIn(dialect, line(task(expression)), { code: 'x1', n: 1 });
    const inner = { expression: '${clock.now()}', bean: 'clock', method: 'now', arguments: [] };
    expect(instance.waitAt('t')).toMatchObject({
      topic: 't',
      headers: {
        expression,
        bean: 'shelf',
        method: 'count',
        arguments: ['x1', 2, '${execution}', inner],
      },
    });
    expect(variablesOf(instance.complete('t', { result: 3, other: 4 }))).toMatchObject({
      r: 3,
      other: 4,
    });
  });

  it('stays a job if its method has the name of a built-in one', () => {
    expect(startedIn(dialect, line(task('${mailer.trim()}'))).waitAt('t').kind).toBe('job');
  });
});

describe('an expression that calls no bean', () => {
  it.each([
    [task('${true}', 'sendTask')],
    [task("${execution.setVariableLocal('a', dateTime().plusDays(1))}")],
    [task('${name.trim().length()}')],
  ])('is a job as in 0.1.0, and runs in the engine for Camunda 7: %s', (element) => {
    expect(startedIn('millrace', line(element), { name: 'a' }).waitAt('t').topic).toBe('t');
    expect(startedIn('camunda7', line(element), { name: 'a' }).state.status).toBe('completed');
  });

  it('still creates the job of 0.1.0 if an argument fails', () => {
    const body = line(task('${shelf.count(n * 2)}'));
    expect(startedIn('millrace', body, { n: 'a' }).waitAt('t').kind).toBe('job');
    expect(startedIn('camunda7', body, { n: 'a' }).incidents).toEqual(['t: EXPRESSION_FAILED']);
  });
});

describe('a bean call inside an expression', () => {
  it('is a job for each call that a condition reaches', () => {
    const body = gateway('${n > 0 && risk.allows(n) && !risk.blocks(n)}');
    expect(compiledIn('millrace', body).warnings.map(({ kind, topic }) => [kind, topic])).toEqual([
      ['worker', 'risk.allows'],
      ['worker', 'risk.blocks'],
    ]);
    expect(started(body, { n: 0 }).waitingAt).toEqual(['no']);

    const instance = started(body, { n: 5 });
    expect(instance.waitAt('x')).toMatchObject({
      topic: 'risk.allows',
      headers: { arguments: [5] },
    });
    expect(instance.complete('x', { result: true }).waitAt('x').topic).toBe('risk.blocks');
    expect(instance.complete('x', { result: false }).waitingAt).toEqual(['yes']);
    expect(variablesOf(instance)).toEqual({ n: 5 });
  });

  it('reads a getter from a variable of that name, and otherwise asks a worker', () => {
    const body = gateway('${country.isHighRisk()}');
    expect(started(body, { country: { highRisk: true } }).waitingAt).toEqual(['yes']);
    expect(started(body).waitAt('x').topic).toBe('country.isHighRisk');
  });

  it('sets a timer, also at a boundary', () => {
    const body =
      line(wait('w', timer('${delays.of(1)}')), job('j')) +
      boundary('b', 'j', timer('${delays.of(2)}'));
    const instance = started(body).complete('w', { result: 'PT1S' });
    expect(instance.waitAt('w').dueAt).toBe(NOW + 1000);
    instance.now += 1000;
    instance.fire('w').complete('j', { result: 'PT2S' });
    expect([instance.waitAt('b').dueAt, instance.waitAt('j').topic]).toEqual([NOW + 3000, 'j']);
  });

  it('gives a user task its assignee, and a call its process', () => {
    const assigned = started(line('<userTask id="u" camunda:assignee="${staff.next()}"/>'));
    expect(assigned.complete('u', { result: 'kim' }).waitAt('u')).toMatchObject({
      kind: 'task',
      assignee: 'kim',
    });
    const called = started(line('<callActivity id="c" calledElement="${keys.find(execution)}"/>'));
    expect(called.complete('c', { result: 'child' }).sent[0].process.key).toBe('child');
  });

  it('keeps the result of a job through a failed call in its outputs', () => {
    const instance = started(line(job('j', parameters({}, { out: '${parser.score(response)}' }))));
    instance.complete('j', { response: 'text' });
    instance.send({ type: 'failJob', id: instance.waitAt('j').id, retries: 0 });
    expect(instance.incidents).toEqual(['j: JOB_OUT_OF_RETRIES']);
    expect(instance.resolve('j').waitAt('j').headers.arguments).toEqual(['text']);
    expect(variablesOf(instance.complete('j', { result: 9 }))).toEqual({
      response: 'text',
      out: 9,
    });
  });

  it('is an incident if the worker gives no result where one is needed', () => {
    const instance = startedIn('camunda7', gateway('${risk.allows(1)}')).complete('x');
    expect(instance.incidents).toEqual(['x: UNSUITABLE_VALUE']);
    expect(instance.resolve('x').complete('x', { result: true }).waitingAt).toEqual(['yes']);
  });
});

describe("a user task's name", () => {
  const named = (name) => line(`<userTask id="u" name="${name}"/>`);

  it.each([
    ['Check order ${n}', 'Check order 42'],
    ['${n}', '42'],
    ['Pay ${5 dollars}', 'Pay ${5 dollars}'],
    ['Order ${n.id}', 'Order ${n.id}'],
  ])('%s becomes %s', (name, shown) => {
    expect(started(named(name), { n: 42 }).waitAt('u').name).toBe(shown);
  });
});

describe('a condition on an unset variable', () => {
  it.each(['${amount > 5}', '${amount + 1 > 0}', 'amount > 5'])(
    '%s depends on the dialect',
    (condition) => {
      expect(startedIn('millrace', gateway(condition)).waitingAt).toEqual(['no']);
      for (const dialect of ['camunda7', 'camunda8']) {
        const instance = startedIn(dialect, gateway(condition));
        expect(instance.incidents).toHaveLength(1);
        expect(instance.set({ amount: 6 }).resolve('x').waitingAt).toEqual(['yes']);
      }
    },
  );
});
