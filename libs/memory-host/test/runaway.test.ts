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
const shout = (id: string) => element('intermediateThrowEvent', id, '', onSignal('again'));
const call = (id: string) => element('callActivity', id, 'calledElement="main"');

/** `body` is an element with that id, which the process goes round for ever. */
const loop = (body: string) =>
  process('main', start(), element('task', 'next'), body, path('start', 'next', 'body', 'next'));

/** Started plainly or by the signal, it does `first` and `second` side by side. */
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
  'a signal that starts its own thrower': [fork(shout('first'), element('task', 'second'))],
  'a signal storm that doubles': [fork(shout('first'), shout('second'))],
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
  const runtime = deployed([signal('again'), BYSTANDER, ...content], { listener });
  const bystander = value(runtime.start({ key: 'bystander' }));
  const runaway = value(runtime.start({ key: 'main' }));

  const codes = new Set(waitsOf(runtime, 'incident').map(({ code }) => code));
  expect([...codes]).toEqual([expect.stringMatching(/^(ENDLESS_LOOP|RUNAWAY_CHAIN)$/)]);
  value(runtime.work({ type: 'completeJob', id: waitsOf(runtime, 'job')[0]!.id }));
  expect(runtime.instances.get(bystander)?.state.status).toBe('completed');

  if (runtime.instances.get(runaway)?.state.status !== 'active') return;
  value(runtime.command(runaway, { type: 'cancel' }));
  expect([...runtime.waits.values()]).toEqual([]);
});

it('takes one broadcast to many instances for no storm', () => {
  const hear = element('intermediateCatchEvent', 'hear', '', onSignal('go'));
  const main = process('main', start(), hear, shout('answer'), path('start', 'hear', 'answer'));
  const runtime = deployed([signal('go'), signal('again'), main], { keepsEnded: false });
  for (let count = 0; count < 6000; count++) runtime.start({ key: 'main' });
  expect(runtime.broadcast({ topic: 'signal', name: 'go' })).toBe(6000);
  expect(runtime.instances.size).toBe(0);
});
