import { compileExpression, formatValue } from '@millrace/feel';
import { parseInstant } from '@millrace/schedule';
import { describe, expect, it } from 'vitest';
import { decision, evaluate, model, table } from './models';

const CAMUNDA = (platform) =>
  `namespace="urn:test" xmlns:modeler="http://camunda.org/schema/modeler/1.0" modeler:executionPlatform="${platform}"`;
const FILES = [undefined, CAMUNDA('Camunda Platform'), CAMUNDA('Camunda Cloud')];

function decide(column, cell, x, attributes?, others = []) {
  const rules = [`${cell} -> "early"`, ...others, '- -> "other"'];
  const outcome = evaluate(
    model(decision('d', table('hitPolicy="FIRST"', [column], rules)), attributes),
    { x },
  );
  return outcome.code ?? outcome.result;
}

describe.each([
  '2030-06-01T10:00+02:00',
  '2030-06-01T10:00+02:00[Europe/Berlin]',
  '2030-06-01T10:00[Europe/Berlin]',
  '2030-06-01T10:00:00+02:00[+02:00]',
  '2030-06-01T10:00@Europe/Berlin',
  '2030-06-01T10:00:00.000+0200',
  '2030-06-01 10:00:00 +0200',
  '2030-06-01 10:00:00+02',
  '2030-06-01 08:00:00 UTC',
  '2030-06-01t08:00:00,000z',
  '20300601T080000Z',
  ' 2030-06-01T08:00Z ',
])('the text "%s"', (text) => {
  it('is the same instant in timers, FEEL and tables', () => {
    expect(parseInstant(text).value).toBe(Date.parse('2030-06-01T08:00:00Z'));
    const feel = compileExpression('date and time(date and time(x), "Z")').value;
    const value = feel.evaluate(new Map([['x', text]]), { now: 0 }).value;
    expect(formatValue(value)).toBe('@"2030-06-01T08:00:00Z"');
    for (const file of FILES) {
      for (const column of ['x', 'x : dateTime', 'date and time(x)']) {
        expect(decide(column, '@"2030-06-01T08:00:00Z"', text, file)).toBe('early');
      }
    }
  });
});

describe.each(FILES)('a table (%#)', (file) => {
  it.each([
    ['x : date', '< date("2031-01-01")', '01.06.2030'],
    ['x', '< date("2031-01-01")', '2030-02-30'],
    ['x', '< date("2031-01-01")', 20300601],
    ['x', 'not(date("2031-01-01"))', 'soon'],
    ['date(x)', '< date("2031-01-01")', '6/1/2030'],
    ['x', 'date(?) < date("2031-01-01")', 'soon'],
    ['x : dateTime', '< @"2031-01-01T00:00:00Z"', '2030-06-01T10:00'],
    ['x : time', '< time("12:00")', '9 am'],
    ['x', '< duration("P2D")', '1 day'],
  ])('fails when %s %s cannot use %j', (column, cell, x) => {
    expect(decide(column, cell, x, file)).toBe('TYPE_MISMATCH');
  });

  it('gives an unset date to the last rule', () => {
    expect(decide('x : date', '< date("2031-01-01")', null, file)).toBe('other');
  });

  it('accepts a value that is no date if a rule names it', () => {
    expect(decide('x', '< date("2031-01-01")', 'open', file, ['"open" -> "open"'])).toBe('open');
  });

  it('reads a time without seconds', () => {
    expect(decide('x : time', '< time("12:00")', '09:30', file)).toBe('early');
  });
});

it.each([
  ['date', '< date and time("2031-01-01T00:00:00")', 'Platform', '2030-06-01T10:00:00.000+0200'],
  ['date', '< date("2031-01-01")', 'Cloud', '2030-06-01T10:00:00Z'],
  ['date', 'date("2030-06-01")', 'Cloud', '2030-06-01T00:30+02:00'],
])("matches Camunda's column of the type %s, %s", (type, cell, platform, x) => {
  expect(decide(`x : ${type}`, cell, x, CAMUNDA(`Camunda ${platform}`))).toBe('early');
});
