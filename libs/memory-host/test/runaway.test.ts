import { expect, it } from 'vitest';
import {
  batch,
  element,
  message,
  onMessage,
  onSignal,
  onTimer,
  path,
  process,
  signal,
} from './models';
import { deployed, value, waitsOf } from './support';

const BYSTANDER = process('bystander', element('serviceTask', 'work'));
const start = (trigger = '') => element('startEvent', 'start', '', trigger);
const throwSignal = (id: string) => element('intermediateThrowEvent', id, '', onSignal('again'));
const call = (id: string) => element('callActivity', id, 'calledElement="main"');

/** `body` is an element with the id "body", which the process repeats without end. */
const loop = (body: string) =>
  process('main', start(), element('task', 'next'), body, path('start', 'next', 'body', 'next'));

/** Starts directly or on the signal, and runs `first` and `second` in parallel. */
const fork = (first: string, second: string) =>
  process(
    'main',
    start(),
    element('startEvent', 'heard', '', onSignal('again')),
    element('parallelGateway', 'fork'),
    element('task', 'merge'),
    first,
    second,
    path('start', 'merge', 'fork', 'first'),
    path('heard', 'merge'),
    path('fork', 'second'),
  );

const RUNAWAYS = {
  'a loop that never waits': [loop(element('task', 'body'))],
  'a loop through a timer of no length': [
    loop(element('intermediateCatchEvent', 'body', '', onTimer('PT0S'))),
  ],
  'a loop through a batch without work': [loop(element('task', 'body', '', batch(5)))],
  'a loop through a called process': [
    loop(element('callActivity', 'body', 'calledElement="quick"')),
    process('quick', element('task', 'nothing')),
  ],
  'a signal that starts its own thrower': [fork(throwSignal('first'), element('task', 'second'))],
  'a signal storm that doubles': [fork(throwSignal('first'), throwSignal('second'))],
  'a message that starts its own sender': [
    message('again'),
    process(
      'main',
      start(),
      element('startEvent', 'heard', '', onMessage('again')),
      element('endEvent', 'send', '', onMessage('again')),
      path('start', 'send'),
      path('heard', 'send'),
    ),
  ],
  'a process that calls itself': [fork(call('first'), element('task', 'second'))],
  'a process that calls itself twice': [fork(call('first'), call('second'))],
};

it.each(Object.entries(RUNAWAYS))('%s ends in an incident, and others go on', (_, content) => {
  let commands = 0;
  const listener = () => {
    if (++commands > 200_000) throw new Error('Nothing stops it.');
  };
  const host = deployed([signal('again'), BYSTANDER, ...content], { listener });
  const bystander = value(host.start({ key: 'bystander' }));
  const runaway = value(host.start({ key: 'main' }));

  const codes = new Set(waitsOf(host, 'incident').map(({ code }) => code));
  expect([...codes]).toEqual([expect.stringMatching(/^(ENDLESS_LOOP|RUNAWAY_CHAIN)$/)]);
  value(host.work({ type: 'completeJob', id: waitsOf(host, 'job')[0]!.id }));
  expect(host.instances.get(bystander)?.state.status).toBe('completed');

  if (host.instances.get(runaway)?.state.status !== 'active') return;
  value(host.command(runaway, { type: 'cancel' }));
  expect([...host.waits.values()]).toEqual([]);
});

it('does not treat one broadcast to many instances as a runaway loop', () => {
  const hear = element('intermediateCatchEvent', 'hear', '', onSignal('go'));
  const main = process(
    'main',
    start(),
    hear,
    throwSignal('answer'),
    path('start', 'hear', 'answer'),
  );
  const host = deployed([signal('go'), signal('again'), main], { keepsEnded: false });
  for (let count = 0; count < 6000; count++) host.start({ key: 'main' });
  expect(host.broadcast({ topic: 'signal', name: 'go' })).toBe(6000);
  expect(host.instances.size).toBe(0);
});
