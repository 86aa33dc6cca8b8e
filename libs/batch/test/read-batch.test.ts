import { isName } from '@millrace/contracts';
import { parseXml } from '@millrace/xml';
import { describe, expect, it } from 'vitest';
import { dueDaysOf, groupOf, readBatch } from '../src';
import { configuration, value } from './support';

const NAMESPACES =
  'xmlns:c="http://camunda.org/schema/1.0/bpmn" xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" ' +
  'xmlns:bpt="https://bpt.hpi.uni-potsdam.de/Public/LuisePufahl"';

const read = (content: string, name = 'serviceTask') =>
  readBatch(
    'a.bpmn',
    value(parseXml('a.bpmn', `<${name} id="ship" ${NAMESPACES}>${content}</${name}>`)),
  );
const extensions = (content: string) => `<extensionElements>${content}</extensionElements>`;
const properties = (content: string) => extensions(`<c:properties>${content}</c:properties>`);
const property = (name: string, text: string) => `<c:property name="${name}" value="${text}"/>`;
const nested = (name: string, inner: string) => `<c:property name="${name}">${inner}</c:property>`;
const rule = (attributes: string) => nested('activationRule', `<c:property ${attributes}/>`);
const SIZE = property('maxBatchSize', '5');
const OLDER =
  '<bpt:batchActivity><bpt:maxCapacity> 3 </bpt:maxCapacity><bpt:thresholdRule num="2" timeout="PT10S"/>' +
  '<bpt:groupingCharacteristic><bpt:processVariable>city</bpt:processVariable></bpt:groupingCharacteristic>' +
  '</bpt:batchActivity>';

describe('syntaxes', () => {
  const whole = properties(
    SIZE +
      property('executionType', 'sequential-casebased') +
      nested(
        'groupingCharacteristic',
        property('processVariable', 'a.b') + property('processVariable', 'c'),
      ) +
      rule(
        'name="minMaxRule" minInstances="1" minTimeout="PT0S" maxInstances="2" maxTimeout="PT30M"',
      ),
  );

  it.each([
    ['camunda', whole],
    ['bpmn', whole.replaceAll('c:', '')],
  ])('reads nested %s properties', (_, xml) => {
    expect(value(read(xml, 'subProcess'))).toEqual({
      activity: 'subProcess',
      maxSize: 5,
      execution: 'caseBased',
      groupBy: ['a.b', 'c'],
      rule: {
        type: 'minMax',
        min: { count: 1, timeout: 'PT0S' },
        max: { count: 2, timeout: 'PT30M' },
      },
    });
  });

  it('reads the flat properties that a Modeler template writes', () => {
    const flat = {
      groupingCharacteristic: 'zone, day',
      activationRule: 'thresholdRule',
      threshold: '3',
      timeout: '',
      duedate: 'days',
    };
    const xml = Object.entries(flat).map(([name, text]) => property(name, text));
    expect(value(read(properties(SIZE + xml.join(''))))).toMatchObject({
      groupBy: ['zone', 'day'],
      rule: { type: 'dueDate', count: 3, variable: 'days' },
    });
  });

  it('reads the older element, unless properties make a batch', () => {
    expect(value(read(extensions(OLDER)))).toMatchObject({
      maxSize: 3,
      groupBy: ['city'],
      rule: { type: 'threshold', count: 2, timeout: 'PT10S' },
    });
    const both = extensions(`${OLDER}<c:properties>${SIZE}</c:properties>`);
    expect(value(read(both))).toMatchObject({ maxSize: 5, rule: null });
  });

  it("reads a simulation configuration's entry", () => {
    const entry =
      '<batchActivity><maxBatchSize>9</maxBatchSize>' +
      '<activationRule><thresholdRule duedate="Order.Days"/></activationRule></batchActivity>';
    expect(value(read(entry, 'subProcess'))).toMatchObject({
      maxSize: 9,
      rule: { type: 'dueDate', count: 0, variable: 'Order.Days' },
    });
  });

  it('takes an empty type for parallel, and an empty rule for none', () => {
    const xml = properties(
      SIZE + property('executionType', '') + nested('activationRule', '<c:property/>'),
    );
    expect(value(read(xml))).toEqual(configuration({ maxSize: 5 }));
  });

  it('prefers a timeout to a due date', () => {
    const xml = properties(SIZE + rule('name="thresholdRule" timeout="PT1H" duedate="days"'));
    expect(value(read(xml))?.rule).toEqual({ type: 'threshold', count: 0, timeout: 'PT1H' });
  });

  it('finds no batch in unrelated properties', () => {
    expect(value(read(properties(property('owner', 'sales'))))).toBeUndefined();
  });
});

describe('faults', () => {
  it.each([
    [property('maxBatchSize', '0'), 'maxBatchSize is "0"'],
    [property('maxBatchSize', '2.5'), 'maxBatchSize is "2.5"'],
    [SIZE + SIZE, 'given twice'],
    [rule('name="thresholdRule" timeout="PT1H"'), 'needs a maxBatchSize'],
    [SIZE + property('executionType', 'constructor'), '"constructor" is unknown'],
    [SIZE + property('groupingCharacteristic', 'city,'), 'names no variable'],
    [SIZE + property('activationRule', 'thresholdRule'), 'a timeout or a duedate'],
    [SIZE + rule('name="thresholdRule" threshold="2"'), 'a timeout or a duedate'],
    [SIZE + rule('name="thresholdRule" timeout="30m"'), 'ISO 8601'],
    [SIZE + rule('name="finishTimeRule"'), '"finishTimeRule" is unknown'],
    [
      SIZE +
        rule(
          'name="minMaxRule" minInstances="3" minTimeout="PT0S" maxInstances="2" maxTimeout="PT1H"',
        ),
      'greater than maxInstances',
    ],
  ])('refuses %s', (content, message) => {
    expect(read(`\n${properties(content)}`)).toMatchObject({
      problem: {
        faults: [
          {
            resource: 'a.bpmn',
            line: 2,
            elementId: 'ship',
            message: expect.stringContaining(message),
          },
        ],
      },
    });
  });

  it('refuses a batch on a call activity', () => {
    expect(read(properties(SIZE), 'callActivity').ok).toBe(false);
  });
});

describe('data views', () => {
  const batch = configuration({ groupBy: ['order.to'] });
  const group = (variables: object) =>
    groupOf('d', 'ship', batch, (name) => new Map(Object.entries(variables)).get(name));

  it('are equal whatever the order of fields, and where both are unset', () => {
    expect(group({ order: { to: { a: 1, b: 2 } } })).toBe(group({ order: { to: { b: 2, a: 1 } } }));
    expect(group({})).toBe(group({ order: { to: null } }));
    expect(group({ 'order.to': 1 })).toBe(group({ order: { to: 1 } }));
    expect(group({ order: { to: 1 } })).not.toBe(group({ order: { to: '1' } }));
  });

  it('give a group that can be indexed, whatever they hold', () => {
    const groups = ['x'.repeat(999), `${'x'.repeat(999)}y`, '\0', '\ud800'].map((to) =>
      group({ order: { to } }),
    );
    expect(groups.every(isName)).toBe(true);
    expect(new Set(groups).size).toBe(4);
  });

  it('give a due date only as a whole number of days', () => {
    const due = configuration({ rule: { type: 'dueDate', count: 2, variable: 'days' } });
    expect(value(dueDaysOf(due, () => 3))).toBe(3);
    for (const days of [undefined, 1.5, '3']) {
      expect(dueDaysOf(due, () => days)).toMatchObject({ problem: { code: 'INVALID_DUE_DATE' } });
    }
  });
});

it.each(['true', '1', ' True '])('refuses a sub-process with triggeredByEvent="%s"', (flag) => {
  const xml = `<subProcess triggeredByEvent="${flag}" ${NAMESPACES}>${properties(SIZE)}</subProcess>`;
  expect(readBatch('a.bpmn', value(parseXml('a.bpmn', xml)))).toMatchObject({
    problem: { faults: [{ message: expect.stringContaining('embedded sub-process') }] },
  });
});
