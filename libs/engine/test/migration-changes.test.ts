/** Whatever a new version changes about a token's waits is applied, refused or warned of. */
import { describe, expect, it } from 'vitest';
import { NOW, started } from './support/instance';
import {
  boundary,
  extensions,
  flows,
  forEach,
  job,
  line,
  mapping,
  model,
  on,
  timer,
  user,
  wait,
  when,
} from './support/model';

const HOUR = 3_600_000;
const keyed = (key) =>
  `<message id="paid" name="paid">${extensions(`<zeebe:subscription correlationKey="=${key}"/>`)}</message>`;
const PAID = '<messageEventDefinition messageRef="paid"/>';
const mail = (attributes) =>
  wait('w', `${extensions(`<millrace:email ${attributes}/>`)}<messageEventDefinition/>`);
const handler = (trigger) =>
  `<subProcess id="h" triggeredByEvent="true"><startEvent id="w">${trigger}</startEvent></subProcess>`;
const gateway = (...events) =>
  `<eventBasedGateway id="g"/>${events.join('')}${events.map((each) => flows(`g ${/id="(\w+)"/.exec(each)[1]}`)).join('')}`;
const all = (...triggers) =>
  `<intermediateCatchEvent id="w" parallelMultiple="true">${triggers.join('')}</intermediateCatchEvent>`;

const PLACES = {
  'a catch event': (trigger) => line(wait('w', trigger)),
  'a boundary event': (trigger) => line(job('a')) + boundary('w', 'a', trigger),
  'an event sub-process': (trigger) => line(job('a')) + handler(trigger),
  'an event-based gateway': (trigger) =>
    gateway(wait('w', trigger), wait('x', on('signal', 'AtA'))),
};

function migrated(instance, ...target) {
  expect(instance.migrate(...target)).toBeUndefined();
  return instance;
}

describe.each(Object.entries(PLACES))('at %s', (_, place) => {
  const variables = { customer: 'c1', order: 'o1' };

  it('waits for the new correlation key', () => {
    const instance = started(model(place(PAID), keyed('customer')), variables);
    migrated(instance, model(place(PAID), keyed('order')));
    expect([instance.waitAt('w').key, instance.warnings]).toEqual(['o1', []]);
  });

  it('keeps the subscription, and its place in the queue, if nothing has changed', () => {
    const instance = started(model(place(PAID), keyed('order')), variables);
    const { id } = instance.waitAt('w');
    migrated(instance.set({ order: 'o2' }), model(place(PAID), keyed('order')));
    expect([instance.waitAt('w'), instance.warnings]).toMatchObject([{ id, key: 'o1' }, []]);
  });

  it('is refused if the new key cannot be evaluated', () => {
    const instance = started(model(place(PAID), keyed('order')), variables);
    const { message } = instance.migrate(model(place(PAID), keyed('unset')));
    expect(message).toContain('"=unset" gives null');
    expect(message).not.toContain('incident');
  });

  it.each(['message', 'signal'])('waits for the %s of the new name', (type) => {
    const instance = migrated(started(place(on(type, 'A'))), place(on(type, 'B')));
    expect(instance.waitAt('w')).toMatchObject({ topic: type, name: 'B' });
  });

  it('fires a condition that holds in the new version', () => {
    const instance = migrated(started(place(when('n > 5')), { n: 3 }), place(when('n > 1')));
    expect(instance.passed('w')).toBe(1);
  });

  it('warns that a changed timer keeps its due time', () => {
    const instance = migrated(started(place(timer('PT1H'))), place(timer('PT5H')));
    expect(instance.waitAt('w').dueAt).toBe(NOW + HOUR);
    expect(instance.warnings).toEqual([expect.stringContaining('reset_timers')]);
  });

  it.each([
    ['changed', 5],
    ['unchanged', 1],
  ])('starts a %s timer again with reset_timers', (_, hours) => {
    const instance = started(place(timer('PT1H')));
    instance.now += 60_000;
    migrated(instance, place(timer(`PT${hours}H`)), {}, true);
    expect([instance.waitAt('w').dueAt, instance.warnings]).toEqual([
      instance.now + hours * HOUR,
      [],
    ]);
  });

  it('does not lose a signal that a suspended instance has taken', () => {
    const instance = started(place(on('signal', 'A')))
      .send({ type: 'suspend' })
      .deliver('w');
    expect(instance.migrate(place(on('signal', 'B'))).message).toContain('Resume the instance');
  });
});

describe('a timer that does not interrupt', () => {
  const reminder = (value, form?) => line(job('a')) + boundary('w', 'a', timer(value, form), false);

  it('does not fire again after a reset, unless it has changed', () => {
    const instance = started(reminder('PT1H')).fire('w');
    expect(migrated(instance, reminder('PT1H'), {}, true).waits.size).toBe(1);
    expect(migrated(instance, reminder('PT2H'), {}, true).waitAt('w').dueAt).toBe(NOW + 3 * HOUR);
  });

  it('is warned of if it has fired, and has changed', () => {
    const instance = migrated(started(reminder('PT1H')).fire('w'), reminder('R/PT1H', 'timeCycle'));
    expect(instance.warnings).toEqual([expect.stringContaining('has already fired')]);
  });

  it('stays fired if it fired while the instance was suspended', () => {
    const instance = started(reminder('PT1H')).send({ type: 'suspend' }).fire('w');
    migrated(instance, reminder('PT2H'), {}, true).send({ type: 'resume' });
    expect(instance.passed('w')).toBe(1);
  });
});

it('waits for the reply to the mail that the new version names', () => {
  const version = (sender) =>
    line(
      job('a'),
      job('b'),
      mail(`replyTo="${sender}"`),
      mail('replyTo="b"').replace('"w"', '"w2"'),
    );
  const instance = started(version('a'))
    .complete('a', { emailMessageId: 'A' })
    .complete('b', { emailMessageId: 'B' });
  expect(migrated(instance, version('b')).waitAt('w').key).toBe('reply:B');
});

describe('a parallel multiple event of which one trigger has occurred', () => {
  const partly = () => started(line(all(on('signal', 'A'), on('message', 'A')))).deliver('w');

  it('renews only the trigger that it still waits for', () => {
    const instance = migrated(partly(), line(all(on('signal', 'B'), on('message', 'B'))));
    expect([...instance.waits.values()]).toMatchObject([{ topic: 'message', name: 'B' }]);
  });

  it('is warned of if it starts over', () => {
    const instance = migrated(partly(), line(all(on('signal', 'A'), timer('PT1H'))));
    expect(instance.warnings).toEqual([expect.stringContaining('waits again for all')]);
  });
});

it('refuses to leave a token with nothing to wait for', () => {
  const past = (id) => wait(id, timer('R1/2001-01-01T00:00:00Z/P1D', 'timeCycle'));
  const instance = started(gateway(wait('w', on('signal', 'A')), wait('x', on('signal', 'B'))));
  expect(instance.migrate(gateway(past('w'), past('x'))).message).toContain('nothing to wait for');
});

describe('work that has begun stays as it is, with a warning', () => {
  const zeebe = (tag, attributes) => extensions(`<zeebe:${tag} ${attributes}/>`);
  const header = (value) =>
    extensions(`<zeebe:taskHeaders><zeebe:header key="k" value="${value}"/></zeebe:taskHeaders>`);
  const call = (attributes, content = '') =>
    `<callActivity id="a" ${attributes}>${content}</callActivity>`;
  const adHoc = (content) =>
    `<adHocSubProcess id="a">${content}${user('u')}${user('v')}</adHocSubProcess>`;

  it.each([
    ['topic', (v) => job('a', zeebe('taskDefinition', `type="t${v}"`))],
    ['headers or retries', (v) => job('a', header(v))],
    ['headers or retries', (v) => job('a', zeebe('taskDefinition', `type="t" retries="${v}"`))],
    ['assignment', (v) => user('a', zeebe('assignmentDefinition', `candidateGroups="g${v}"`))],
    ['called process', (v) => call(`calledElement="c${v}"`)],
    [
      'called process',
      (v) =>
        call(
          `calledElement="c" camunda:calledElementBinding="version" camunda:calledElementVersion="${v}"`,
        ),
    ],
    [
      'variables for the called process',
      (v) => call('calledElement="c"', extensions(`<camunda:in source="n" target="n${v}"/>`)),
    ],
    ['decision', (v) => `<businessRuleTask id="a" camunda:decisionRef="d${v}"/>`],
    ['input mappings', (v) => job('a', extensions(mapping('input', `=${v}`, 'n')))],
    ['collection', (v) => job('a', forEach(`inputCollection="=[0, ${v}]"`))],
    [
      'completion condition',
      (v) =>
        job(
          'a',
          forEach('inputCollection="=[1, 2]"', {
            inner: `<completionCondition>n = ${v}</completionCondition>`,
          }),
        ),
    ],
    [
      'choice of activities',
      (v) => adHoc(zeebe('adHoc', `activeElementsCollection='=["${v === 1 ? 'u' : 'v'}"]'`)),
    ],
  ])('if its %s changes', (setting, version) => {
    const instance = started(line(version(1)));
    expect(migrated(instance, line(version(1))).warnings).toEqual([]);
    const waits = [...instance.waits.keys()];

    migrated(instance, line(version(2)));

    expect(instance.warnings).toEqual([expect.stringContaining(`changes the ${setting}`)]);
    expect([...instance.waits.keys()]).toEqual(waits);
  });

  it('until the element runs again, as the warning advises', () => {
    const version = (topic) => line(job('a', zeebe('taskDefinition', `type="${topic}"`)));
    const instance = migrated(started(version('old')), version('new'));
    expect(instance.modify(['a'], ['a']).waitAt('a').topic).toBe('new');
  });
});

describe('a join that gets a branch which has no token', () => {
  const version = (...branches) =>
    `<startEvent id="s"/><parallelGateway id="fork"/><parallelGateway id="join"/>${user('next')}
      ${flows('s fork', 'join next')}${branches.map((id) => user(id) + flows(`fork ${id} join`)).join('')}`;

  it.each([
    ['waits there', (instance) => instance.complete('a')],
    ['has yet to reach it', (instance) => instance],
  ])('is warned of when a token %s, and is cured as advised', (_, advance) => {
    const instance = migrated(advance(started(version('a', 'b'))), version('a', 'b', 'c'));
    expect(instance.warnings).toEqual([expect.stringContaining('Activate "c"')]);
    instance.modify([], ['c']);
    for (const id of instance.waitingAt) instance.complete(id);
    expect(instance.waitingAt).toEqual(['next']);
  });

  it('is not warned of before the fork or after the join', () => {
    const before = (...branches) => version(...branches).replace('<startEvent id="s"/>', user('s'));
    expect(migrated(started(before('a', 'b')), before('a', 'b', 'c')).warnings).toEqual([]);
    const after = started(version('a', 'b')).complete('a').complete('b');
    expect(migrated(after, version('a', 'b', 'c')).warnings).toEqual([]);
  });
});

it('warns if no flow leaves an element any more', () => {
  const instance = migrated(started(job('a') + job('b') + flows('a b')), job('a') + job('b'));
  expect(instance.warnings).toEqual([expect.stringContaining('No flow leaves "a"')]);
});

it('warns if the listener that is running has changed', () => {
  const version = (topic) =>
    model(
      job('a', extensions(`<camunda:executionListener event="start" class="${topic}"/>`)),
      '',
      'camunda7',
    );
  const instance = started(version('old'));
  expect(migrated(instance, version('old')).warnings).toEqual([]);
  expect(migrated(instance, version('new')).warnings).toEqual([
    expect.stringContaining('changes the listeners of "a"'),
  ]);
});

it('waits for the records of the new type', () => {
  const version = (type) =>
    job('a') + handler(when('true')).replace('id="w"', `id="w" millrace:recordType="${type}"`);
  const instance = migrated(started(version('Order')), version('Invoice'));
  expect(instance.waitAt('w')).toMatchObject({ topic: 'record', name: 'Invoice' });
});

describe('an event sub-process that is listing its records', () => {
  const version = (topic) =>
    job('a') +
    handler(timer('PT1H')).replace(
      'id="w"',
      `id="w" isInterrupting="false" millrace:recordType="Order" millrace:recordsTopic="${topic}"`,
    );

  it('goes on with its job, also with reset_timers', () => {
    const instance = migrated(started(version('list')).fire('w'), version('list'), {}, true);
    expect(instance.events.map(({ type }) => type)).toEqual(['InstanceMigrated']);
    expect(instance.complete('w', { records: [{ id: 1 }] }).passed('h')).toBe(1);
  });

  it('is refused another topic', () => {
    expect(started(version('list')).fire('w').migrate(version('other')).message).toContain(
      'another topic',
    );
  });
});

describe("a token that waits for a worker to run its input's script", () => {
  const version = (source) =>
    job(
      'a',
      extensions(`<camunda:inputOutput><camunda:inputParameter name="n">
      <camunda:script scriptFormat="groovy">${source}</camunda:script></camunda:inputParameter></camunda:inputOutput>`),
    );

  it('listens for a new boundary event once, when it has its inputs', () => {
    const instance = migrated(
      started(version('1')),
      version('1') + boundary('t', 'a', timer('PT1H')),
    );
    instance.complete('a', { result: 1 });
    expect([...instance.waits.values()].map(({ kind }) => kind)).toEqual(['timer', 'job']);
  });

  it('is warned of if the script has changed', () => {
    expect(migrated(started(version('1')), version('2')).warnings).toEqual([
      expect.stringContaining('changes the script'),
    ]);
  });
});
