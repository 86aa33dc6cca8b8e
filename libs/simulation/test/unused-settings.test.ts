import { describe, expect, it } from 'vitest';
import { prepare } from '../src';
import { boundary, catching, flow, inputs, model, run, subProcess, unwrap, yaml } from './support';

const one = model('start > work > end');
const condition = (text) => `<conditionExpression>${text}</conditionExpression>`;
const splitting = (kind, ...flows) =>
  model(
    'start > split > a > end; split > b > end; split > c > end',
    `<${kind}Gateway id="split" default="split-c"/>`,
    ...flows,
  );

describe('a setting that its element cannot use', () => {
  const bpmn = model(
    'start > work > join > pause > room > end',
    '<exclusiveGateway id="join"/>',
    catching('pause'),
    subProcess('room', 'startIn > a > endIn'),
    `<subProcess id="handler" triggeredByEvent="true">
      <startEvent id="cause"><signalEventDefinition/></startEvent></subProcess>`,
  );

  it.each([
    ['work', { flows: { 'work-join': 0.5 } }, 'A probability'],
    ['join', { setUp: '1 min' }, 'A set-up time'],
    ['join', { priority: 1 }, 'A priority'],
    ['join', { data: { size: 1 } }, 'Data'],
    ['pause', { wait: '1 min', duration: '1 min' }, 'A duration'],
    ['room', { duration: '1 min' }, 'A duration'],
    ['handler', { resources: 'Clerk' }, 'A resource'],
  ])('is refused: at %s, %j', (id, entry, part) => {
    const settings = yaml({ resources: { Clerk: 1 }, elements: { [id]: entry } });
    expect(prepare(inputs(bpmn, settings)).problem.message).toContain(
      `(${id}): ${part} has no effect`,
    );
  });
});

describe('a warning', () => {
  const rounds = `<multiInstanceLoopCharacteristics><loopCardinality>2</loopCardinality>
    <completionCondition>=true</completionCondition></multiInstanceLoopCharacteristics>`;
  const work = (entry) => ({ elements: { work: entry } });

  it.each([
    ['A set-up time counts only in a batch', one, work({ setUp: '1 min' })],
    ['drops fractions of a second', one, { arrival: 'exponential(2) s' }],
    ['drops fractions of a second', one, work({ duration: '0.5 s' })],
    [
      'groups by "zone", which is not drawn',
      one,
      work({ batch: { maxBatchSize: 2, groupingCharacteristic: 'zone' } }),
    ],
    [
      '"call" does not occur after a time of 0',
      model('start > work > end; call > endCall', boundary('call', 'work', true)),
      work({ duration: '1 h', events: { call: { probability: 0.1, after: '0 s' } } }),
    ],
    ['every round runs', model('start > work > end', `<task id="work">${rounds}</task>`), {}],
    [
      '"Order.sise" is not drawn',
      splitting(
        'exclusive',
        flow('split', 'a', 'name="Order.sise=1"'),
        flow('split', 'b', 'name="Order.size=2"'),
      ),
      { data: { 'Order.size': 1 } },
    ],
    [
      '"split-b" is never taken',
      splitting(
        'exclusive',
        flow('split', 'a', '', condition('=x > 1')),
        flow('split', 'b', '', condition('=y > 1')),
      ),
      { data: { x: 1 } },
    ],
    [
      '"split-b" is always taken',
      splitting('inclusive', flow('split', 'a', '', condition('=x > 1'))),
      { data: { x: 1 } },
    ],
    [
      '"split-c" is taken when no other is',
      splitting('inclusive'),
      { elements: { split: { flows: { 'split-a': 0.5, 'split-b': 0.5, 'split-c': 0.5 } } } },
    ],
  ])('says: %s', (text, bpmn, settings) => {
    expect(run(bpmn, settings).warnings).toEqual([expect.stringContaining(text)]);
  });

  it('is not given for a short time in whole seconds', () => {
    expect(run(one, { arrival: 'poisson(2) s', ...work({ duration: '1 s' }) }).warnings).toEqual(
      [],
    );
  });

  it('names a model that has no settings', () => {
    const given = inputs(one, yaml({}));
    given.models.push({ name: 'other.bpmn', text: one.replace('id="p"', 'id="q"') });
    expect(unwrap(prepare(given)).warnings).toMatchObject([{ resource: 'other.bpmn' }]);
  });
});
