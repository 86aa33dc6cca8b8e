import { broadcastStartParameters } from '@millrace/correlation';
import { expect, it } from 'vitest';
import { decide, initialState } from '../src';
import { NOW } from './support/instance';
import { emit, flows, forEach, line, model, on } from './support/model';

/** Runs `p` until nothing is left to deliver. It starts on the signal A, and `leaf` is empty. */
function storm(body) {
  const processes = { p: model(body), leaf: model(line()) };
  const instances = new Map();
  const codes = new Set();
  let ids = 0;
  const context = { now: NOW, newId: () => `i${++ids}` };
  const queue = [];
  const begin = (id, key, beginning) => {
    instances.set(id, [processes[key], initialState(id)]);
    queue.push([id, { type: 'start', definitionId: key, ...beginning }]);
  };

  begin('first', 'p', {});
  for (const [id, command] of queue) {
    if (instances.size > 30_000) throw new Error('Nothing stops this.');
    const { effects } = decide(...instances.get(id), command, context).value;
    for (const { wait, dispatch } of effects) {
      if (wait?.kind === 'incident') codes.add(wait.code);
      if (dispatch?.to === 'instance') queue.push([dispatch.instanceId, dispatch.command]);
      if (dispatch?.to === 'process') {
        begin(dispatch.instanceId, dispatch.process.key, dispatch.beginning);
      }
      if (dispatch?.to === 'everyone') {
        begin(context.newId(), 'p', broadcastStartParameters(dispatch.notice, 1, 'heard'));
      }
    }
  }
  return { count: instances.size, codes: [...codes] };
}

const call = (id, key, inner = '') =>
  `<callActivity id="${id}" calledElement="${key}">${inner}</callActivity>`;
const times = (n, sequential = false) =>
  forEach(`inputCollection="=for i in 1..${n} return i"`, { sequential });
const heard = `<startEvent id="heard">${on('signal', 'A')}</startEvent>${flows('heard a')}`;
const signal = (id) => emit(id, on('signal', 'A'));
const again = flows('a a');

it.each([
  ['a signal that starts its thrower', line(signal('a')) + heard],
  ['such a signal in a loop', `<startEvent id="s"/>${signal('a')}${flows('s a')}${again}${heard}`],
  ['recursion at a fork', call('a', 'p') + call('b', 'p')],
  ['recursion of 30 at a time', line(call('a', 'p', times(30)))],
  ['recursion of 1,000 at a time', line(call('a', 'p', times(1000)))],
  ['a loop of calls', line(call('a', 'leaf')) + again],
  ['a loop of sequential calls', line(call('a', 'leaf', times(50, true))) + again],
  [
    'a loop of sub-processes that call',
    line(`<subProcess id="a">${times(50)}${call('c', 'leaf')}</subProcess>`) + again,
  ],
])('stops %s after some thousands of instances', (_, body) => {
  const { count, codes } = storm(body);
  expect(codes).toContain('RUNAWAY_CHAIN');
  expect(count).toBeLessThan(7000);
});

it('stops signals that double after some hundreds of instances', () => {
  const { count, codes } = storm(line(signal('a'), signal('b')) + heard);
  expect(codes).toEqual(['RUNAWAY_CHAIN']);
  expect(count).toBeLessThan(1000);
});

it('leaves a wide fan-out alone, in a row or at once', () => {
  const body = line(call('a', 'leaf', times(6000, true)), call('b', 'leaf', times(6000)));
  expect(storm(body)).toEqual({ count: 12_001, codes: [] });
});

it('leaves a short loop around a fan-out alone', () => {
  const loop = '<standardLoopCharacteristics loopMaximum="20"/>';
  const body = line(`<subProcess id="s">${loop}${call('a', 'leaf', times(20))}</subProcess>`);
  expect(storm(body)).toEqual({ count: 401, codes: [] });
});
