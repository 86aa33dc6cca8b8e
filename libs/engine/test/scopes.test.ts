import { expect, it } from 'vitest';
import { started } from './support/instance';
import { boundary, flows, job, line, on, timer, user, wait } from './support/model';

const handler = (id, trigger, inside, interrupts = true) =>
  `<subProcess id="${id}" triggeredByEvent="true">
    <startEvent id="${id}Start" isInterrupting="${interrupts}">${trigger}</startEvent>
    ${inside}${flows(`${id}Start ${/id="([^"]+)"/.exec(inside)[1]}`)}</subProcess>`;

it('an interrupting event sub-process ends all listening in its scope', () => {
  const handlers =
    handler('stop', on('signal', 'A'), user('u')) +
    handler('tick', timer('PT1H'), user('v'), false);
  const instance = started(line(job('a')) + handlers).deliver('stopStart');
  expect([...instance.waits.values()].map((each) => each.elementId)).toEqual(['u']);
});

it('an escalation from one event sub-process can start another', () => {
  const raise = `<endEvent id="raise">${on('escalation', 'A')}</endEvent>`;
  const handlers =
    handler('first', on('signal', 'A'), raise, false) +
    handler('second', on('escalation', 'A'), user('u'), false);
  expect(started(line(job('a')) + handlers).deliver('firstStart').waitingAt).toEqual(['a', 'u']);
});

it('a process whose handler cannot listen has not begun, and begins on resolving', () => {
  const instance = started(line(job('a')) + handler('late', timer('=limit'), user('u')));
  expect([instance.incidents, instance.waitingAt]).toEqual([['lateStart: UNSUITABLE_VALUE'], []]);
  expect(instance.set({ limit: 'PT1H' }).resolve('lateStart').waitingAt).toEqual(['a']);
});

it('an error that nothing catches fails the instance, with its code in the history', () => {
  const instance = started(line(job('a'))).send({ type: 'throwError', id: 'i.1', code: 'X' });
  expect(instance.events.at(-1)).toEqual({ type: 'InstanceFailed', v: 1, code: 'X' });
});

it('an ad-hoc sub-process can let what runs finish, and start nothing more', () => {
  const adHoc = `<adHocSubProcess id="s" ordering="Sequential" cancelRemainingInstances="false">
    ${user('a')}${user('then')}${user('b')}${flows('a then')}
    <completionCondition>true</completionCondition></adHocSubProcess>`;
  const instance = started(line(adHoc)).complete('a');
  expect(instance.waitingAt).toEqual(['then']);
  expect([instance.complete('then').state.status, instance.passed('b')]).toEqual(['completed', 0]);
});

it('one cancelled instance of a transaction cancels them all', () => {
  const loop = `<multiInstanceLoopCharacteristics><loopCardinality>2</loopCardinality>
    </multiInstanceLoopCharacteristics>`;
  const transaction = `<transaction id="t">${loop}${user('u')}
    <endEvent id="giveUp"><cancelEventDefinition/></endEvent>${flows('u giveUp')}</transaction>`;
  const instance = started(line(transaction) + boundary('c', 't', '<cancelEventDefinition/>'));
  expect([instance.complete('u').state.status, instance.passed('c')]).toEqual(['completed', 1]);
});

it('a timer beyond the calendar is an incident', () => {
  const instance = started(line(wait('w', timer('=delay'))), { delay: 'P999999999Y' });
  expect(instance.incidents).toEqual(['w: EXPRESSION_FAILED']);
});
