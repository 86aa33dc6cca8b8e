import { describe, expect, it } from 'vitest';
import { visibleVariables, warningsOfModification } from '../src';
import { modification, started } from './support/instance';
import {
  boundary,
  emit,
  extensions,
  flows,
  forEach,
  job,
  line,
  mapping,
  on,
  timer,
  user,
  wait,
  when,
} from './support/model';

const sub = (id, ...content) => `<subProcess id="${id}">${content.join('')}</subProcess>`;
const handler = (trigger, ...content) =>
  `<subProcess id="h" triggeredByEvent="true"><startEvent id="hs">${trigger}</startEvent>${content.join('')}</subProcess>`;
const each = (list, options?) =>
  forEach(
    `inputCollection="=${list}" inputElement="item" outputCollection="all" outputElement="=item"`,
    options,
  );
const BATCH = extensions(
  '<camunda:properties><camunda:property name="maxBatchSize" value="5"/></camunda:properties>',
);
const steps = job('a') + job('b') + flows('a b');
const waitsOf = (instance) => [...instance.waits.values()].map(({ elementId }) => elementId).sort();
const refusalOf = (instance, ...request) => instance.try(modification(...request))?.message;
const warningsOf = ({ process, state, events }) =>
  warningsOfModification(process, state, events).map(({ message }) => message);
const requests = ({ sent }) => sent.flatMap(({ request }) => request?.type ?? []);

describe('in one scope', () => {
  const three = line(job('a'), job('b'), job('c')) + boundary('t', 'a', timer('PT1H'));

  it('skips a step, closes its waits, and records the request first', () => {
    const instance = started(three).modify(['a'], ['c'], { reason: 'Why', variables: { n: 1 } });
    expect([waitsOf(instance), instance.passed('a')]).toEqual([['c'], 0]);
    expect(instance.events.slice(0, 2)).toMatchObject([
      { type: 'InstanceModified', terminate: [{ elementId: 'a' }], activate: ['c'], reason: 'Why' },
      { type: 'VariablesSet', variables: { n: 1 } },
    ]);
  });

  it('repeats a step with a new job and new boundary events', () => {
    const instance = started(three);
    const before = [...instance.waits.keys()];
    expect(waitsOf(instance.modify(['a'], ['a']))).toEqual(['a', 't']);
    expect(before.some((id) => instance.waits.has(id))).toBe(false);
  });

  it('adds a step, with local variables that its inputs can read', () => {
    const instance = started(line(job('a'), job('b', extensions(mapping('input', '=n + 1', 'm')))));
    instance.modify([], [{ elementId: 'b', variables: { n: 1 } }]);
    expect(visibleVariables(instance.state, instance.waitAt('b').id)).toEqual({ n: 1, m: 2 });
    expect([instance.waitingAt, instance.view.variables]).toEqual([['a', 'b'], {}]);
  });

  it('terminates the instance with its last token', () => {
    expect(started(three).modify(['a']).state.status).toBe('terminated');
  });

  it('lets a condition see the variables, once the tokens have moved', () => {
    const instance = started(line(job('a'), job('b')) + boundary('c', 'a', when('go')));
    expect(instance.modify(['a'], ['b'], { variables: { go: true } }).passed('c')).toBe(0);
  });

  it.each([
    ['start', 'is a start event'],
    ['t', 'is a boundary event'],
    ['a_g', 'is a sequence flow'],
    ['w', 'follows the event-based gateway'],
    ['undo', 'is a compensation handler'],
    ['looped', 'repeats and is not running'],
    ['batched', 'is a batch activity and is not running'],
    ['unknown', 'has no element'],
  ])('refuses to activate "%s"', (elementId, reason) => {
    const instance = started(`<startEvent id="start"/>${job('a')}<eventBasedGateway id="g"/>
      ${wait('w', on('signal', 'A'))}${wait('x', on('signal', 'B'))}${boundary('t', 'a', timer('PT1H'))}
      ${boundary('c', 'a', '<compensateEventDefinition/>')}<task id="undo" isForCompensation="true"/>
      <association sourceRef="c" targetRef="undo"/>${sub('loop', each('[1]'), job('looped'))}
      ${sub('batch', BATCH, job('batched'))}${flows('start a g w loop batch', 'g x')}`);
    expect(refusalOf(instance, ['a'], [elementId])).toContain(reason);
  });
});

describe('at a join', () => {
  const branches = (kind) => `<startEvent id="s"/><parallelGateway id="fork"/><${kind} id="j"/>
    ${user('a')}${user('b')}${user('c')}${user('next')}${flows('s fork a j next', 'fork b j', 'fork c j')}`;

  it('warns that a parallel join would wait for a terminated branch', () => {
    const instance = started(branches('parallelGateway')).modify(['b']);
    expect(warningsOf(instance)).toEqual([expect.stringContaining('on "b_j"')]);
  });

  it('warns of two joins in a loop that each wait for the other', () => {
    const instance = started(`<startEvent id="s"/>${user('u')}<parallelGateway id="fork"/>
      ${user('a')}${user('b')}${user('c')}<parallelGateway id="j"/><parallelGateway id="k"/>
      ${flows('s u fork a j k u', 'fork b j', 'fork c k')}`);
    instance.complete('u').complete('a').complete('c').modify(['b']);
    expect(warningsOf(instance)).toContainEqual(expect.stringContaining('on "b_j"'));
  });

  it('lets a token at the join stand in for each branch that is skipped', () => {
    const instance = started(branches('parallelGateway')).modify(['b', 'c'], ['j', 'j']);
    expect([warningsOf(instance), instance.waitingAt]).toEqual([[], ['a']]);
    expect(instance.complete('a').view.tokens).toMatchObject([{ elementId: 'next' }]);
  });

  it('fires an inclusive join that no longer has anything to wait for', () => {
    const instance = started(branches('inclusiveGateway')).complete('a');
    expect(instance.modify(['b', 'c']).waitingAt).toEqual(['next']);
  });
});

describe('in sub-processes', () => {
  const inner = sub(
    'inner',
    extensions(mapping('input', '=1', 'n')),
    steps,
    handler(on('signal', 'A')),
  );
  const nested =
    line(job('first'), sub('outer', inner), job('last')) + boundary('t', 'outer', timer('PT1H'));

  it('creates the missing scopes once, with their events but without starts or inputs', () => {
    const instance = started(nested).modify(['first'], ['b', 'b']);
    expect([waitsOf(instance), instance.tokensAt('inner').length]).toEqual([
      ['b', 'b', 'hs', 't'],
      1,
    ]);
    expect(warningsOf(instance)).toEqual([
      expect.stringContaining('lacks the local variables "n"'),
    ]);
    expect(waitsOf(instance.complete('b').complete('b'))).toEqual(['last']);
  });

  it('keeps the running scope of a token that is moved within it', () => {
    const instance = started(nested).complete('first');
    const timerId = instance.waitAt('t').id;
    instance.modify(['a'], ['b']);
    expect(instance.waitAt('t').id).toBe(timerId);
    expect(visibleVariables(instance.state, instance.waitAt('b').id)).toEqual({ n: 1 });
  });

  it('terminates the scopes that a token leaves empty', () => {
    const instance = started(nested).complete('first').modify(['a'], ['last']);
    expect([waitsOf(instance), instance.passed('outer')]).toEqual([['last'], 0]);
  });

  it('creates a scope anew if the running one is terminated', () => {
    const instance = started(nested).complete('first');
    const [before] = instance.tokensAt('outer');
    const [after, ...others] = instance.modify(['outer'], ['b']).tokensAt('outer');
    expect([after > before, others]).toEqual([true, []]);
  });

  it('raises an incident if a created scope cannot listen, and goes on once it is resolved', () => {
    const body =
      line(job('first'), sub('s', steps), job('last')) + boundary('t', 's', timer('=wait'));
    const instance = started(body).modify(['first'], ['b']).complete('b');
    expect(instance.incidents).toEqual(['s: UNSUITABLE_VALUE']);
    expect(waitsOf(instance.set({ wait: 'PT1H' }).resolve('s'))).toEqual(['last']);
  });

  it('goes back to the normal flow of a scope that an event sub-process has interrupted', () => {
    const body = steps + handler(on('signal', 'A'), job('handle'), flows('hs handle'));
    const instance = started(body).deliver('hs').modify(['handle'], ['b']);
    expect(waitsOf(instance)).toEqual(['b', 'hs']);
    expect(instance.deliver('hs').waitingAt).toEqual(['handle']);
  });

  it('starts an instance at elements, with the events of the process', () => {
    const instance = started(
      nested + handler(on('message', 'A')).replace(/"h(s?)"/g, '"g$1"'),
      {},
      { startAt: ['b'] },
    );
    expect([waitsOf(instance), instance.passed('start')]).toEqual([['b', 'gs', 'hs', 't'], 0]);
  });
});

describe('in a multi-instance sub-process', () => {
  const body = (options?) => line(sub('each', each('[1, 2, 3]', options), steps), job('last'));
  const itemsAt = (instance, id) =>
    [...instance.waits.values()]
      .filter(({ elementId }) => elementId === id)
      .map((wait) => visibleVariables(instance.state, wait.id).item);

  it('moves a token within its own inner instance', () => {
    const instance = started(body());
    instance.modify([{ token: instance.tokensAt('a')[1] }], ['b']);
    expect([itemsAt(instance, 'a'), itemsAt(instance, 'b')]).toEqual([[1, 3], [2]]);
  });

  it('moves the token of every inner instance that has one at the element', () => {
    const instance = started(body()).complete('a').modify(['a'], ['b']);
    expect(itemsAt(instance, 'b')).toEqual([1, 2, 3]);
  });

  it('needs a scope to add a step', () => {
    const instance = started(body());
    expect(refusalOf(instance, [], ['b'])).toContain('runs 3 times');
    const scope = instance.tokensAt('each').at(-1);
    expect(itemsAt(instance.modify([], [{ elementId: 'b', scope }]), 'b')).toEqual([3]);
    expect(refusalOf(instance, [], [{ elementId: 'last', scope }])).toContain('not a running sub');
  });

  it.each([false, true])('skips the last item and completes, if sequential is %s', (sequential) => {
    const instance = started(body({ sequential }));
    for (const id of ['a', 'b', 'a', 'b']) instance.complete(id);
    instance.modify([{ token: instance.tokensAt('a')[0] }]);
    expect(instance.view).toMatchObject({ waitingAt: ['last'], variables: { all: [1, 2, null] } });
  });

  it('goes on with the next item of a sequence, unless the token is moved out', () => {
    const instance = started(body({ sequential: true }));
    expect(itemsAt(instance.modify([{ token: instance.tokensAt('a')[0] }]), 'a')).toEqual([2]);
    instance.modify([{ token: instance.tokensAt('a')[0] }], ['last']);
    expect(instance.view.tokens).toMatchObject([{ elementId: 'last' }]);
  });
});

describe('at a multi-instance task', () => {
  const body = (options?) => line(job('a', each('[1, 2]', options)));

  it.each([false, true])(
    'repeats one inner instance in its place, if sequential is %s',
    (sequential) => {
      const instance = started(body({ sequential }));
      const token = instance.tokensAt('a')[1];
      instance.modify([{ token }], [{ elementId: 'a', variables: { item: 10 } }]);
      expect(instance.complete('a').complete('a').view.variables).toEqual({ all: [10, 2] });
    },
  );

  it('adds an inner instance to a parallel one only', () => {
    const add = (instance) => [
      [],
      [{ elementId: 'a', scope: instance.tokensAt('a')[0], variables: { item: 3 } }],
    ];
    const instance = started(body());
    instance.modify(...add(instance));
    expect(instance.complete('a').complete('a').complete('a').view.variables).toEqual({
      all: [1, 2, 3],
    });
    const sequential = started(body({ sequential: true }));
    expect(refusalOf(sequential, ...add(sequential))).toContain('one iteration at a time');
  });

  it('starts the whole activity again if it is named', () => {
    expect(started(body()).complete('a').modify(['a'], ['a']).waitingAt).toEqual(['a', 'a']);
  });
});

describe('beside other features', () => {
  const compensable = (
    id,
  ) => `<task id="${id}"/>${boundary(`c${id}`, id, '<compensateEventDefinition/>')}
    <userTask id="undo${id}" isForCompensation="true"/><association sourceRef="c${id}" targetRef="undo${id}"/>`;
  const compensating = `${compensable('A')}${compensable('B')}${user('u')}${user('last')}
    ${emit('throw', '<compensateEventDefinition/>')}${flows('A B u throw last')}`;

  it('can start a compensation, and skip one of its handlers', () => {
    const instance = started(compensating).modify(['u'], ['throw']);
    expect(instance.waitingAt).toEqual(['undoB']);
    expect(instance.modify(['undoB']).waitingAt).toEqual(['undoA']);
    expect(instance.modify(['undoA']).waitingAt).toEqual(['last']);
  });

  it('runs nothing in a suspended instance until it is resumed', () => {
    const body = line(job('first'), sub('s', steps)) + boundary('t', 's', timer('PT1H'));
    const instance = started(body).send({ type: 'suspend' });
    instance.modify(['first'], ['a']).modify(['a'], ['b']);
    expect([waitsOf(instance), instance.waitingAt]).toEqual([[], ['b']]);
    expect(instance.migrate(body).message).toContain('Resume it first');
    expect(waitsOf(instance.send({ type: 'resume' }))).toEqual(['b', 't']);
  });

  it('drops a timer that fired during the suspension for a token that is terminated', () => {
    const instance = started(line(wait('w', timer('PT1H')), job('a'), job('b')));
    instance.send({ type: 'suspend' }).fire('w').modify(['w'], ['b']);
    expect(instance.send({ type: 'resume' }).waitingAt).toEqual(['b']);
  });

  it('acts between two slices', () => {
    const instance = started(
      line(job('first'), job('a', each('for i in 1..6000 return i')), job('last')),
    );
    instance.sendOnly({ type: 'completeJob', id: instance.waitAt('first').id });
    expect(instance.nextSlice).toBeDefined();
    expect(waitsOf(instance.modify(['a'], ['last']))).toEqual(['last']);
    expect(instance.state.postponed).toBeUndefined();
  });

  it("tells a batch member's cluster of a step that is moved, and that the member has left", () => {
    const instance = started(line(sub('s', BATCH, steps), job('last')));
    expect(refusalOf(instance, [], ['b'])).toContain('is a batch activity');
    instance.send({
      type: 'batchReleased',
      memberId: 'i.1',
      clusterId: 'batch-1',
      reason: 'count',
      turn: 1,
    });
    expect(requests(instance.modify(['a'], ['b']))).toEqual(['withdrawn', 'reached', 'rested']);
    expect(requests(instance.modify(['b'], ['last']))).toEqual(['withdrawn', 'left']);
  });

  it('starts the next activity of a sequential ad-hoc sub-process', () => {
    const body = `<adHocSubProcess id="s" ordering="Sequential">${user('a')}${user('b')}</adHocSubProcess>`;
    expect(started(body).modify(['a']).waitingAt).toEqual(['b']);
  });
});

describe('a rescheduled timer', () => {
  const HOUR = 3_600_000;

  it.each([
    ['earlier', -0.5, 1],
    ['later', 1.5, 2],
  ])('of a cycle fires %s once, and the cycle goes on as planned', (_, shift, next) => {
    const instance = started(job('a') + boundary('t', 'a', timer('R/PT1H', 'timeCycle'), false));
    const { id, dueAt } = instance.waitAt('t');
    instance.send({ type: 'rescheduleTimer', id, dueAt: dueAt + shift * HOUR }).fire('t');
    expect([instance.passed('t'), instance.waitAt('t').dueAt]).toEqual([1, dueAt + next * HOUR]);
  });

  it('ignores a firing for its old time', () => {
    const instance = started(line(wait('w', timer('PT1H'))));
    const { id, dueAt } = instance.waitAt('w');
    instance.send({ type: 'rescheduleTimer', id, dueAt: dueAt + HOUR }).now = dueAt;
    expect(instance.send({ type: 'fireTimer', id }).events).toEqual([]);
  });
});
