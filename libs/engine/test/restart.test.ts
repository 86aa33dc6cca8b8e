import { describe, expect, it } from 'vitest';
import { planRestart, restartVersionOf, visibleVariables } from '../src';
import { NOW, started } from './support/instance';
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
  timer,
  user,
} from './support/model';

const sub = (id, ...content) => `<subProcess id="${id}">${content.join('')}</subProcess>`;
const input = (source, target) => extensions(mapping('input', source, target));
const each = (list, options?) =>
  forEach(
    `inputCollection="=${list}" inputElement="item" outputCollection="all" outputElement="=item"`,
    options,
  );

function plan({ process, state }, body?, renamed = {}) {
  const to = body ? model(body) : process;
  const request = { from: process, to, mapping: renamed, source: state, firstEvents: [] };
  return { to, result: planRestart(request, { now: NOW, newId: () => '' }) };
}

function restarted(source, body?, renamed?) {
  const { to, result } = plan(source, body, renamed);
  const { variables, ...beginning } = JSON.parse(JSON.stringify(result.value));
  return started(to, variables, beginning);
}

it('has the variables and positions of its source, with waits of its own', () => {
  const inside = sub(
    's',
    input('=n', 'local'),
    job('a'),
    job('b', input('=n * 2', 'n')),
    flows('a b'),
  );
  const source = started(
    line(inside, job('last')) + boundary('t', 's', timer('PT1H')),
    { n: 1 },
    { businessKey: 'k' },
  );
  const instance = restarted(source.complete('a', { local: 5 }));

  expect(instance.log[1]).toMatchObject({
    type: 'InstanceRestarted',
    sourceVersion: source.state.version,
  });
  expect([instance.waitingAt, instance.waits.size, instance.state.businessKey]).toEqual([
    ['b'],
    2,
    'k',
  ]);
  expect(visibleVariables(instance.state, instance.waitAt('b').id)).toEqual({ n: 2, local: 5 });
  expect(instance.complete('b').waitingAt).toEqual(['last']);
});

it.each([false, true])(
  'keeps what a multi-instance activity has done, if sequential is %s',
  (sequential) => {
    const source = started(line(job('a', each('[1, 2, 3]', { sequential })))).complete('a', {
      item: 10,
    });
    const instance = restarted(source).complete('a').complete('a');
    expect([instance.state.status, instance.view.variables]).toEqual([
      'completed',
      { all: [10, 2, 3] },
    ]);
  },
);

it('finishes a fan-out that was between two slices', () => {
  const source = started(line(job('first'), job('a', each('for i in 1..6000 return i'))));
  source.sendOnly({ type: 'completeJob', id: source.waitAt('first').id });
  expect([source.waits.size, restarted(source).waits.size]).toEqual([0, 6000]);
});

describe('at a join', () => {
  const joined = `${user('a')}${user('b')}<inclusiveGateway id="j"/>${user('next')}
    ${flows('a j', 'b j')}${flow('j', 'next', 'n * 2 > 0')}`;

  it('keeps a token that waits there', () => {
    const instance = restarted(started(joined, { n: 1 }).complete('a'));
    expect(instance.complete('b').view.tokens).toMatchObject([{ elementId: 'next' }]);
  });

  it('meets the same incident after the join, and does not wait there again', () => {
    const instance = restarted(started(joined, { n: 'x' }).complete('a').complete('b'));
    expect(instance.set({ n: 1 }).resolve('j').waitingAt).toEqual(['next']);
  });
});

it('can compensate what its source had completed, also in the middle of a compensation', () => {
  const compensable = (
    id,
  ) => `<task id="${id}"/>${boundary(`c${id}`, id, '<compensateEventDefinition/>')}
    <userTask id="undo${id}" isForCompensation="true"/><association sourceRef="c${id}" targetRef="undo${id}"/>`;
  const body = `${compensable('A')}${compensable('B')}${user('u')}
    ${emit('throw', '<compensateEventDefinition/>')}${flows('A B u throw')}`;
  const second = restarted(restarted(started(body)).complete('u'));
  expect(second.complete('undoB').complete('undoA').state.status).toBe('completed');
});

it('stays interrupted in a scope whose event sub-process is running', () => {
  const handler = `<subProcess id="h" triggeredByEvent="true"><startEvent id="hs">${on('signal', 'A')}</startEvent>
    ${job('handle')}${flows('hs handle')}</subProcess>`;
  const instance = restarted(started(job('a') + handler).deliver('hs'));
  expect([...instance.waits.values()]).toMatchObject([{ elementId: 'handle' }]);
});

it('joins a new cluster instead of continuing inside a batch', () => {
  const batch = extensions(
    '<camunda:properties><camunda:property name="maxBatchSize" value="5"/></camunda:properties>',
  );
  const body = line(sub('s', batch, job('a')));
  const source = started(body);
  source.send({
    type: 'batchReleased',
    memberId: 'i.1',
    clusterId: 'batch-1',
    reason: 'count',
    turn: 1,
  });
  for (const instance of [restarted(source), restarted(source, body)]) {
    expect([instance.waitingAt, instance.sent[0].request.type]).toEqual([['s'], 'arrive']);
  }
});

describe('in another version', () => {
  it('uses its mapping, nesting and inputs', () => {
    const source = started(line(job('a', input('="old"', 'host'))), { n: 1 });
    const body = sub('s', input('=n', 'local'), job('b', input('="new"', 'host')));
    const instance = restarted(source, body, { a: 'b' });
    expect(visibleVariables(instance.state, instance.waitAt('b').id)).toEqual({
      n: 1,
      local: 1,
      host: 'new',
    });
    expect(instance.complete('b').state.status).toBe('completed');
  });

  it('is refused if a position is missing', () => {
    const { problem } = plan(started(line(job('a'))), line(job('b'))).result;
    expect([problem.code, problem.faults[0].elementId]).toEqual(['RESTART_REFUSED', 'a']);
  });
});

it('is refused if the source holds more than a request may', () => {
  const source = started(line(job('a')), { big: 'x'.repeat(17 << 20) });
  expect(plan(source).result.problem.code).toBe('INSTANCE_TOO_LARGE');
});

it.each([
  ['the end of the command', 'JobCreated', 12, 13],
  ['the latest version by default', 'JobCreated', undefined, 13],
  ['the moment before a cancellation', 'InstanceCancelled', undefined, 10],
  ['the beginning of a completed instance by default', 'InstanceCompleted', undefined, 1],
  ['the last wait of a completed instance if asked', 'InstanceCompleted', 13, 10],
])('restarts from %s', (_, last, wanted, version) => {
  const events = ['ElementCompleted', 'ElementEntered', last].map((type) => ({ type, v: 1 }));
  expect(restartVersionOf({ versionBefore: 10, events }, wanted)).toBe(version);
});
