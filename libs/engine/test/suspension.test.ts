import { expect, it } from 'vitest';
import { started } from './support/instance';
import { boundary, flows, job, line, on, timer, user, wait, when } from './support/model';

const suspended = (body) => started(body).send({ type: 'suspend' });

it('refuses work until it is resumed', () => {
  const instance = suspended(line(job('a')));
  expect(instance.try({ type: 'completeJob', id: 'i.1' }).kind).toBe('conflict');
  expect(instance.try({ type: 'suspend' }).kind).toBe('conflict');
  instance.send({ type: 'resume' });
  expect(instance.try({ type: 'resume' }).kind).toBe('conflict');
  expect(instance.complete('a').state.status).toBe('completed');
});

it('closes a due timer for the host, and fires it once on resuming', () => {
  const instance = suspended(line(wait('w', timer('PT1M')), user('next')));
  const { id } = instance.waitAt('w');
  instance.fire('w');
  expect([instance.waits.size, instance.waitingAt]).toEqual([0, ['w']]);
  expect(instance.send({ type: 'fireTimer', id }).events).toEqual([]);
  expect(instance.send({ type: 'resume' }).waitingAt).toEqual(['next']);
});

it('receives each deferred signal, in order', () => {
  const instance = suspended(line(job('a')) + boundary('b', 'a', on('signal', 'A'), false));
  instance.deliver('b', { n: 1 }).deliver('b', { n: 2 });
  expect(instance.passed('b')).toBe(0);
  instance.send({ type: 'resume' });
  expect([instance.passed('b'), instance.view.variables]).toEqual([2, { n: 2 }]);
});

it('takes only one message for a subscription, so that the next goes elsewhere', () => {
  const instance = suspended(line(wait('w', on('message', 'A'))));
  const subscriptionIds = [instance.waitAt('w').id];
  instance.deliver('w', { n: 1 });
  expect(instance.send({ type: 'deliver', subscriptionIds, variables: { n: 2 } }).events).toEqual(
    [],
  );
  expect(instance.send({ type: 'resume' }).view.variables).toEqual({ n: 1 });
});

it('publishes a message again if an earlier event wins the race', () => {
  const instance = suspended(`<startEvent id="s"/><eventBasedGateway id="g"/>${user('u')}
    ${wait('t', timer('PT1M'))}${wait('m', on('message', 'A'))}${flows('s g t u', 'g m')}`);
  instance.fire('t').deliver('m', { n: 1 }).send({ type: 'resume' });
  expect(instance.sent).toEqual([
    { to: 'correlation', message: { name: 'A', variables: { n: 1 } } },
  ]);
});

it('takes variables at once, and lets conditions see them on resuming', () => {
  const instance = suspended(line(wait('w', when('ready')))).set({ ready: true });
  expect([instance.view.variables, instance.waitingAt]).toEqual([{ ready: true }, ['w']]);
  expect(instance.send({ type: 'resume' }).state.status).toBe('completed');
});

it('can be cancelled with commands still deferred', () => {
  const instance = suspended(line(wait('w', timer('PT1M')))).fire('w');
  expect(instance.send({ type: 'cancel' }).state.status).toBe('cancelled');
});
