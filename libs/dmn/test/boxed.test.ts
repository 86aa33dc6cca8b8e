import { expect, it } from 'vitest';
import { evaluateBox, literal } from './models';

const box = (tag, parts, attributes = '') =>
  `<${tag} ${attributes}>${Object.entries(parts)
    .map(([name, feel]) => `<${name}>${literal(feel)}</${name}>`)
    .join('')}</${tag}>`;
const over = (tag, parts) => box(tag, parts, 'iteratorVariable="n"');
const entry = (name, body) =>
  `<contextEntry>${name ? `<variable name="${name}"/>` : ''}${body}</contextEntry>`;
const context = (...entries) => `<context>${entries.join('')}</context>`;

const FACTORIAL = `<functionDefinition><formalParameter name="n" typeRef="number"/>
  ${literal('if n = 0 then 1 else n * f(n - 1)')}</functionDefinition>`;
const invoke = (parameter, feel) => `<invocation>${literal('f')}
  <binding><parameter name="${parameter}"/>${literal(feel)}</binding></invocation>`;

it.each([
  [literal('today()'), { $date: '2030-01-07' }],
  [literal('[5]', 'typeRef="number"'), 5],
  [box('conditional', { if: '1 < 2', then: '"a"', else: '"b"' }), 'a'],
  [box('conditional', { if: 'null', then: '"a"', else: '"b"' }), 'b'],
  [box('filter', { in: '[{a: 1}, {a: 2}]', match: 'a > 1 and item.a < 3' }), [{ a: 2 }]],
  [over('for', { in: '[1, 2, 3]', return: 'n + count(partial)' }), [1, 3, 5]],
  [over('some', { in: '[1, 2]', satisfies: 'n = 2' }), true],
  [over('some', { in: '[]', satisfies: 'true' }), false],
  [over('every', { in: '[1, 2]', satisfies: 'n = 2' }), false],
  [over('every', { in: '[]', satisfies: 'false' }), true],
  [`<list>${literal('1')}<list>${literal('2')}</list></list>`, [1, [2]]],
  [`<relation><column name="a"/><row>${literal('1')}</row></relation>`, [{ a: 1 }]],
  [
    context(entry('net-pay', literal('2')), entry('twice', literal('net-pay * 2'))),
    { 'net-pay': 2, twice: 4 },
  ],
  [context(entry('f', FACTORIAL), entry('', invoke('n', '5'))), 120],
  [context(entry('a', literal('1')), entry('a+a', literal('[a+a]'))), { a: 1, 'a+a': [2] }],
  [context(entry('sum', literal('sum(1, 2)')), entry('', literal('sum([sum, 1])'))), 4],
  [
    context(
      entry('rows', `<list>${context(entry('net-pay', literal('2')))}</list>`),
      entry('', literal('rows[net-pay > 1].net-pay')),
    ),
    [2],
  ],
])('evaluates %s', (logic, expected) => {
  expect(evaluateBox(logic).result).toEqual(expected);
});

it.each([
  [literal('"a"', 'typeRef="number"'), /"a" does not conform to number/],
  [box('conditional', { if: '1', then: '1', else: '1' }), /neither true nor false/],
  [over('some', { in: '[true, 1]', satisfies: 'n' }), /neither true nor false/],
  [context(entry('f', FACTORIAL), entry('', invoke('m', '5'))), /takes \(n: number\)/],
  [context(entry('f', literal('1')), entry('', invoke('n', '5'))), /not a function/],
  [context(entry('f', FACTORIAL), entry('', invoke('n', '-1'))), /nests calls/],
])('says why it fails: %s', (logic, message) => {
  expect(evaluateBox(logic)).toMatchObject({
    kind: 'unprocessable',
    message: expect.stringMatching(message),
  });
});
