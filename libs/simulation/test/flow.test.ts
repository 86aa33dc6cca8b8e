import { describe, expect, it } from 'vitest';
import { boundary, catching, flow, model, run, subProcess, timer } from './support';

const COUNT = 2000;
const THREE_WAYS = 'start > split > a > join > after > end; split > b > join; split > c > join';
const gateways = (kind, attributes = '') => [
  `<${kind}Gateway id="split" ${attributes}/>`,
  `<${kind}Gateway id="join"/>`,
];

function expectShare(count, share) {
  expect(Math.abs(count / COUNT - share)).toBeLessThanOrEqual(
    4 * Math.sqrt((share * (1 - share)) / COUNT),
  );
}

describe('a split', () => {
  const shares = (bpmn, flows) =>
    run(bpmn, { instances: COUNT, elements: { split: { flows } } }).completed;

  it('gives what is left of 1 to the default flow, or else scales up', () => {
    const flows = { 'split-a': 0.1, 'split-b': 0.3 };
    expectShare(
      shares(model(THREE_WAYS, ...gateways('exclusive', 'default="split-c"')), flows).c,
      0.6,
    );
    expectShare(
      shares(model(THREE_WAYS, ...gateways('exclusive')), { ...flows, 'split-c': 0 }).b,
      0.75,
    );
  });

  it('that is inclusive draws each flow until one is taken, and joins', () => {
    const completed = shares(model(THREE_WAYS, ...gateways('inclusive')), {
      'split-a': 0.5,
      'split-b': 0.2,
      'split-c': 0,
    });
    expectShare(completed.a, 0.5 / 0.6);
    expectShare(completed.b, 0.2 / 0.6);
    expect(completed).toMatchObject({ c: 0, after: COUNT });
  });

  it.each([
    ['Order.size=10', 1],
    ['Order.size != 10', 0],
    ['Order.size&lt;=10', 1],
    ['Order.size>=9.5', 1],
    ['Order.size>9&amp;&amp;Order.zone==north', 1],
    ['Order.size>9&amp;&amp;Order.zone==south', 0],
    ['Order.zone&lt;south', 0],
    ['Order.unset!=1', 0],
  ])('by the flow name %s takes the flow %d times', (name, count) => {
    const bpmn = model(
      THREE_WAYS,
      ...gateways('exclusive', 'default="split-c"'),
      flow('split', 'b', `name="${name}"`),
    );
    expect(
      run(bpmn, { data: { 'Order.size': 10, 'Order.zone': 'choice(north)' } }).completed.b,
    ).toBe(count);
  });

  it("follows the model's own condition where all that it reads is drawn", () => {
    const condition = flow(
      'split',
      'b',
      '',
      '<conditionExpression>=size > 7.5</conditionExpression>',
    );
    const bpmn = model(THREE_WAYS, ...gateways('exclusive', 'default="split-c"'), condition);
    expectShare(
      run(bpmn, { instances: COUNT, data: { size: 'uniform(0, 10)' } }).completed.b,
      0.25,
    );
  });

  it.each([
    ['=order.size > 7 and order.to.zone = "north"', 1, 0],
    ['${order.size > 7}', 1, 0],
    ['=order.size > 8', 0, 0],
    ['=order.size > 7 or order.weight > 7', 0, 1],
  ])('reads drawn names with dots as fields in %s', (text, count, warnings) => {
    const result = run(
      model(
        'start > split > b > end; split > end',
        '<exclusiveGateway id="split" default="split-end"/>',
        flow('split', 'b', '', `<conditionExpression>${text}</conditionExpression>`),
      ),
      { data: { 'order.size': 8, 'order.to.zone': 'choice(north)' } },
    );
    expect([result.completed.b, result.warnings.length]).toEqual([count, warnings]);
  });

  it('runs a condition in JavaScript, whose error is a fault', () => {
    const runWith = (source) =>
      run(
        model(
          'start > split > b > end; split > end',
          '<exclusiveGateway id="split" default="split-end"/>',
          flow(
            'split',
            'b',
            '',
            `<conditionExpression language="javascript">${source}</conditionExpression>`,
          ),
        ),
        { data: { size: 8 } },
      );
    expect([7, 8].map((limit) => runWith(`Math.abs(size) > ${limit}`).completed.b)).toEqual([1, 0]);
    expect(() => runWith('size.trim()')).toThrow('TypeError');
  });

  it('at which nothing holds is a fault of the model', () => {
    const bpmn = model(
      THREE_WAYS,
      ...gateways('exclusive'),
      flow('split', 'b', 'name="Order.size=1"'),
    );
    expect(() => run(bpmn, {})).toThrow(
      /model.bpmn:3 \(split\): For one instance no condition holds/,
    );
  });
});

describe('a catch event', () => {
  it('waits for its draw and its timer, and with neither passes', () => {
    const bpmn = model('start > a > b > end', catching('a', timer('PT10M')), catching('b'));
    expect(run(bpmn, { elements: { a: { wait: '5 min' } } }).spans('b')).toEqual(['15-15']);
  });

  it('wins at an event-based gateway by being the earliest', () => {
    const bpmn = model(
      'start > race > reply > a > end; race > late > b > end',
      '<eventBasedGateway id="race"/>',
      '<receiveTask id="reply"/>',
      catching('late', timer('PT1H')),
    );
    const { completed } = run(bpmn, {
      instances: COUNT,
      elements: { reply: { duration: 'uniform(0, 4) h' } },
    });
    expectShare(completed.a, 0.25);
    expect(completed.a + completed.b).toBe(COUNT);
  });
});

describe('a boundary event', () => {
  const bpmn = (interrupts) =>
    model('start > work > end; event > handle > endEvent', boundary('event', 'work', interrupts));
  const work = (probability, after, more?) => ({
    duration: '30 min',
    events: { event: { probability, after } },
    ...more,
  });

  it('recurs up to the very end of its task', () => {
    expect(run(bpmn(false), { elements: { work: work(1, '10 min') } }).spans('event')).toEqual([
      '10-10 20-20 30-30',
    ]);
  });

  it('ends its series at the first draw of none', () => {
    const { completed } = run(bpmn(false), {
      instances: COUNT,
      elements: { work: work(0.5, '10 min') },
    });
    expect(completed.handle / COUNT).toBeCloseTo(0.5 + 0.25 + 0.125, 1);
  });

  it('counts from the start of work, frees the resources, and is logged before the abort', () => {
    const elements = { work: work(1, '10 min', { resources: 'Clerk' }) };
    const result = run(bpmn(true), {
      resources: { Clerk: 1 },
      instances: 2,
      arrival: '0 s',
      elements,
    });
    expect(result.spans('work')).toEqual(['0-10!', '10-20!']);
    expect(result.completed).toEqual({ work: 0, handle: 2 });
    const order = result.traces()[0].map(({ name, transition }) => `${name} ${transition}`);
    expect(order.slice(2, 7)).toEqual([
      'work start',
      'event start',
      'event complete',
      'work ate_abort',
      'handle start',
    ]);
  });

  it('whose gap is always 0 never fires', () => {
    expect(run(bpmn(false), { elements: { work: work(1, '0 s') } }).completed).toEqual({
      work: 1,
      handle: 0,
    });
  });

  it('on a sub-process comes by chance, and by an error from inside', () => {
    const inside = subProcess(
      'work',
      'startIn > a > endIn',
      '<endEvent id="endIn"><errorEventDefinition/></endEvent>',
    );
    const nested = model(
      'start > work > end; event > handle > end',
      inside,
      boundary('event', 'work', true, '<errorEventDefinition/>'),
    );
    const after = (time) =>
      run(nested, {
        elements: {
          a: { duration: '20 min' },
          work: { events: { event: { probability: 1, after: time } } },
        },
      });
    expect([after('5 min').spans('work'), after('50 min').spans('work')]).toEqual([
      ['0-5!'],
      ['0-20!'],
    ]);
  });
});

describe('a run', () => {
  it('of a loop with no way out is stopped with a remedy', () => {
    expect(() => run(model('start > a > b > a'), {})).toThrow(
      /Instances keep running and none ends/,
    );
  });

  it('repeats a multi-instance task for a drawn count', () => {
    const loop =
      '<multiInstanceLoopCharacteristics isSequential="true"><loopCardinality>=lines</loopCardinality></multiInstanceLoopCharacteristics>';
    const result = run(model('start > pick > end', `<task id="pick">${loop}</task>`), {
      data: { lines: 'round(uniform(2.6, 3.4))' },
      elements: { pick: { duration: '2 min' } },
    });
    expect(result.spans('pick')).toEqual(['0-2 2-4 4-6']);
  });
});
