import { expect, it } from 'vitest';
import { summaryOf } from '../src';
import { NOW, started } from './support/instance';
import { boundary, emit, flows, forEach, job, line, on, timer, user } from './support/model';

it('moves a token and its job by the mapping, as one event', () => {
  const instance = started(line(job('a')));
  expect(instance.migrate(line(job('renamed'), user('added')), { a: 'renamed' })).toBeUndefined();
  expect(instance.events.map((each) => each.type)).toEqual(['InstanceMigrated']);
  expect(instance.waitAt('renamed')).toMatchObject({ id: 'i.1', definitionId: 'd2' });
  expect(summaryOf(instance.state).definitionId).toBe('d2');
  expect(instance.effects.filter((each) => each.type === 'count')).toMatchObject([
    { definitionId: 'd1', elementId: 'a', active: -1, completed: 0 },
    { definitionId: 'd2', elementId: 'renamed', active: 1 },
  ]);
  expect(instance.complete('renamed').waitingAt).toEqual(['added']);
});

it('keeps a timer counting, closes the waits of removed events and opens those of new events', () => {
  const kept = boundary('kept', 'a', timer('PT1H'));
  const instance = started(line(job('a')) + kept + boundary('gone', 'a', on('signal', 'A')));
  instance.now += 60_000;
  instance.migrate(line(job('a')) + kept + boundary('new', 'a', on('signal', 'B')));
  expect([...instance.waits.values()].map((each) => each.elementId)).toEqual(['kept', 'a', 'new']);
  expect(instance.waitAt('kept').dueAt).toBe(NOW + 3_600_000);
});

it.each([
  ['a missing element', line(job('b')), {}, 'does not have'],
  ['another kind', line(user('a')), {}, 'userTask'],
  ['a new loop', line(job('a', forEach('inputCollection="=[1]"'))), {}, 'different loop settings'],
  ['a misspelt mapping', line(job('a')), { x: 'a' }, 'no "x"'],
  [
    'an event that cannot be set',
    line(job('a')) + boundary('t', 'a', timer('=unset')),
    {},
    'unset',
  ],
])('refuses %s, and changes nothing', (_, body, mapping, reason) => {
  expect(started(line(job('a'))).migrate(body, mapping).message).toContain(reason);
});

it('releases a join that no longer needs the missing flow', () => {
  const parts = `<startEvent id="s"/><exclusiveGateway id="x"/><parallelGateway id="j"/>
    ${user('a')}${user('b')}${user('next')}${flows('s x a j next', 'x b')}`;
  const instance = started(parts + flows('b j')).complete('a');
  expect(instance.waitingAt).toEqual([]);
  instance.migrate(parts);
  expect(instance.waitingAt).toEqual(['next']);
});

it('lets an incident be resolved by the new version', () => {
  const instance = started(line(job('a')) + boundary('t', 'a', timer('=unset')));
  instance.migrate(line(job('a')) + boundary('t', 'a', timer('PT1H')));
  expect(instance.resolve('a').waits.size).toBe(2);
});

it('carries over what can still be compensated', () => {
  const version = (handler) =>
    line('<task id="a"/>', user('u'), emit('undo', '<compensateEventDefinition/>')) +
    boundary('c', 'a', '<compensateEventDefinition/>') +
    `<userTask id="${handler}" isForCompensation="true"/><association sourceRef="c" targetRef="${handler}"/>`;
  const instance = started(version('old'));
  expect(instance.migrate(version('new')).message).toContain('"old" is still needed');
  instance.migrate(version('new'), { old: 'new' });
  expect(instance.complete('u').waitingAt).toEqual(['new']);
});

it('does not lose a message that a suspended instance has taken', () => {
  const instance = started(line(job('a')) + boundary('m', 'a', on('message', 'A')));
  instance.send({ type: 'suspend' }).deliver('m');
  expect(instance.migrate(line(job('a'))).message).toContain('Resume the instance first');
});
