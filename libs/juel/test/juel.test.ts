import { Evaluation, fromJson, stringifyJson, toJson } from '@millrace/feel';
import { describe, expect, it } from 'vitest';
import { compileJuel, JuelFailure } from '../src';

const variables = fromJson({
  n: '250',
  word: 'Ada',
  yes: true,
  nothing: null,
  list: ['a', 'b'],
  order: { id: 7, paid: false, lines: [{ sku: 'a' }] },
  json: '{"age": 20, "tags": ["x"]}',
  due: { $dateTime: '2030-06-01T10:00:00+02:00' },
  dueText: '2030-06-01 10:00+0200',
  rows: [{ tier: 'gold' }],
  wide: [{ a: 1, b: 2 }, { a: 3 }],
});

function run(body) {
  const evaluation = new Evaluation({ now: Date.parse('2030-01-31T09:00:00Z') });
  const value = compileJuel(`\${${body}}`).value.run(variables, evaluation);
  return JSON.parse(stringifyJson(toJson(value)));
}

describe('coercion', () => {
  it.each([
    ['n > 100', true],
    ['!(n > 100)', false],
    ['n == 250.0', true],
    ["n < '3'", true],
    ['n + 1', 251],
    ["n + '1'", 251],
    ['-n', -250],
    ["'' + 1", 1],
    ['n % 7', 5],
    ["word + ' ' + n", 'Ada 250'],
    ['word + nothing', null],
    ['n += 1', '2501'],
    ["yes == 'TRUE'", true],
    ["yes != 'no'", true],
    ["'true' && !'' && !'yes'", true],
    ["'true' ? 1 : 2", 1],
    ['yes > false', true],
    ['nothing + 1', 1],
    ['nothing * nothing', 0],
    ['nothing < 1 || nothing > 1 || nothing == 0', false],
    ['nothing <= nothing', true],
    ['unset + 1', null],
    ['order.missing + 1', null],
    ["list['1']", 'b'],
    ['due == dueText && due > "2030-01-01T00:00Z"', true],
    ["due != ''", true],
    ['0.1 + 0.2 == 0.3', true],
  ])('%s is %j', (body, value) => expect(run(body)).toEqual(value));

  it.each([
    'word > 100',
    '!(word > 100)',
    'word == 1 || true',
    'word * 2 > 0 ? 1 : 2',
    'empty (word - 1)',
    '(word < 1) == null',
    'yes == 1',
    '!1',
    'list && true',
    'list > order',
    'due > word',
    'due == "2030-06-01"',
    '1 / 0',
    '1 % 0',
    'word.size',
    'order.isShipped()',
    'order.substring(1)',
    'word.substring(9)',
    "S(json).prop('name')",
    "S('<a/>')",
    "S('{')",
    'wide.singleResult',
    'wide[0].singleEntry',
  ])('%s is an error', (body) => expect(() => run(body)).toThrow(JuelFailure));
});

describe('calls', () => {
  it.each([
    ["' a '.trim().concat(n).substring(1, 3)", '25'],
    ["[word.indexOf('d'), word.lastIndexOf('x'), word.charAt(0)]", [1, -1, 'A']],
    ["word.equalsIgnoreCase('ADA') && word.matches('A.a') && !word.matches('d')", true],
    [
      "['a.b'.replace('.', '$'), 'a1'.replaceAll('[0-9]', '#'), 'a,b,,'.split(',')]",
      ['a$b', 'a#', ['a', 'b']],
    ],
    ["[list.indexOf('b'), list.containsAll(['a']), list.subList(0, 1)]", [1, true, ['a']]],
    [
      "[order.getId(), order.isPaid(), order.getName(), order.size(), order.containsKey('id')]",
      [7, false, null, 3, true],
    ],
    ['order.getLines().get(0).sku', 'a'],
    ['nothing.trim()', null],
    ["S(json).prop('age').numberValue() < 21", true],
    ["JSON(json).prop('tags').elements().size()", 1],
    ["S(json).jsonPath('$.tags[0]').stringValue()", 'x'],
    ["order.prop('id').value()", 7],
    ["S('{}').prop('a', 1).toString()", '{"a":1}'],
    ['dateTime().plusMonths(1).minusHours(2).toDate()', '2030-02-28T07:00:00Z'],
    ["dateTime().withTimeAtStartOfDay().toString('dd.MM.yyyy HH:mm Z')", '31.01.2030 00:00 +0000'],
    ['dateTime().isBefore(dueText) && due.after(now())', true],
    ['[dateTime().dayOfWeek, due.year, now().time]', [4, 2030, Date.parse('2030-01-31T09:00Z')]],
    [
      "[rows.singleEntry, rows.getSingleResult().tier, wide.collectEntries('a')]",
      ['gold', 'gold', [1, 3]],
    ],
    [
      "[var:get(unset), var:getOrDefault('unset', 1), var:notEmpty(list), var:gt(n, 100)]",
      [null, 1, true, true],
    ],
  ])('%s is %j', (body, value) => expect(run(body)).toEqual(value));
});

it('lists the variables that it reads and the Java code that it calls', () => {
  const { names, calls } = compileJuel(
    "${a.trim() + execution.getVariable('b') + tax.of(c) + d.getE()}",
  ).value;
  expect(names).toEqual(['a', 'b', 'c', 'd']);
  expect(calls.map(({ bean, method, isCertain }) => [bean, method, isCertain])).toEqual([
    ['tax', 'of', true],
    ['d', 'getE', false],
  ]);
});

it('stops text that keeps growing', () => {
  const juel = compileJuel(`\${word${".replace('a', 'aaaaaaaaaa')".repeat(12)}}`).value;
  const evaluation = new Evaluation({ now: 0 });
  expect(evaluation.attempt(() => juel.run(variables, evaluation)).problem.code).toBe(
    'FEEL_BUDGET_EXCEEDED',
  );
});
