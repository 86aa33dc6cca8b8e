import { describe, expect, it } from 'vitest';
import { started } from './support/instance';
import { flow, flows, user } from './support/model';

describe('an exclusive gateway', () => {
  const choice = (condition, otherwise = '') => `<startEvent id="s"/>${user('yes')}${user('no')}
    <exclusiveGateway id="g" ${otherwise}/>${flows('s g')}${flow('g', 'yes', condition)}
    ${flow('g', 'no', otherwise ? undefined : 'false')}`;

  it('keeps the token when nothing matches, and chooses again on resolving', () => {
    const instance = started(choice('n > 1'), { n: 0 });
    expect(instance.incidents).toEqual(['g: NO_FLOW_MATCHED']);
    expect(instance.resolve('g').incidents).toEqual(['g: NO_FLOW_MATCHED']);
    expect(instance.set({ n: 2 }).resolve('g').waitingAt).toEqual(['yes']);
    expect(instance.passed('g')).toBe(1);
  });

  it.each(['approved', 'n > 1', '${approved}', '${n > 1}'])(
    'takes the default while the variable of %s is not set',
    (condition) => {
      expect(started(choice(condition, 'default="g_no"')).waitingAt).toEqual(['no']);
    },
  );

  it.each([
    ['n', 'UNSUITABLE_VALUE'],
    ['n > "one"', 'EXPRESSION_FAILED'],
    ['n / 0 > 1', 'EXPRESSION_FAILED'],
  ])('does not hide the fault in %s behind its default', (condition, code) => {
    expect(started(choice(condition, 'default="g_no"'), { n: 2 }).incidents).toEqual([
      `g: ${code}`,
    ]);
  });

  it('reads a variable that is named like a function of FEEL', () => {
    expect(started(choice('count > 1'), { count: 2 }).waitingAt).toEqual(['yes']);
  });
});

describe('a join', () => {
  const three = (join) => `<startEvent id="s"/><parallelGateway id="fork"/>${join}
    ${['a', 'b', 'c', 'next'].map((id) => user(id)).join('')}
    ${flows('s fork a join next', 'fork b join', 'fork c join')}`;
  const reasonAtJoin = ({ view }) => view.tokens.find((each) => each.elementId === 'join').reason;

  it.each(['parallelGateway', 'inclusiveGateway'])(
    'as a %s names the flows that it lacks',
    (tag) => {
      const instance = started(three(`<${tag} id="join"/>`)).complete('b');
      expect(instance.events).toContainEqual(expect.objectContaining({ flowId: 'b_join' }));
      expect(reasonAtJoin(instance)).toBe(
        'Waits at the join for a token on "a_join" (from "a") and "c_join" (from "c").',
      );
      instance.complete('c').complete('a');
      expect([instance.waitingAt, instance.passed('join')]).toEqual([['next'], 1]);
    },
  );

  const complex = (condition) =>
    three(
      `<complexGateway id="join"><activationCondition>${condition}</activationCondition></complexGateway>`,
    );

  it('as a complex gateway fires on two of three, and consumes the third', () => {
    const instance = started(complex('activationCount >= 2')).complete('a');
    expect(reasonAtJoin(instance)).toContain('activationCount >= 2');
    expect(instance.complete('c').waitingAt).toEqual(['b', 'next']);
    instance.complete('next').complete('b');
    expect([instance.state.status, instance.passed('next')]).toEqual(['completed', 1]);
  });

  it('as a complex gateway can ask for a particular flow', () => {
    const instance = started(complex('c_join > 0')).complete('a');
    expect(instance.complete('c').waitingAt).toEqual(['b', 'next']);
  });

  it('as a complex gateway can fire again after its reset', () => {
    const again =
      flows('next fork2', 'fork2 a', 'fork2 b', 'fork2 c') + '<parallelGateway id="fork2"/>';
    const instance = started(complex('activationCount >= 1') + again);
    for (const id of ['a', 'b', 'c', 'next', 'b']) instance.complete(id);
    expect(instance.waitingAt).toEqual(['a', 'c', 'next']);
  });

  it('as a complex gateway has an incident while its condition cannot be evaluated', () => {
    const instance = started(complex('activationCount >= quorum'), { quorum: 'one' }).complete('a');
    expect(instance.incidents).toEqual(['join: EXPRESSION_FAILED']);
    expect(instance.set({ quorum: 1 }).resolve('join').waitingAt).toEqual(['b', 'c', 'next']);
  });
});
