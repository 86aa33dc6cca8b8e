import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileFormula, compileTemplate } from '../src/expressions/source';
import { valueOf } from './support';

function juel(text, variables = {}) {
  const compiled = compileTemplate(text);
  if (!compiled.ok) throw new Error(compiled.problem.message);
  return valueOf(compiled.value, variables);
}

const data = {
  order: { items: [{ sku: 'a', i: 9 }, { sku: 'b' }], 'net-pay': 3, in: 1 },
  name: 'Ada',
  none: [],
  i: 1,
  for: 2,
  date: 4,
};

describe('JUEL', () => {
  it.each([
    ['${order.items[0].sku}', 'a'],
    ['#{order.items[i].sku}', 'b'],
    ['${order.items[2]}', null],
    ['${order.items[-1]}', null],
    ["${order['net-pay'] + order.in + for + date}", 10],
    ['${missing.deep[0]}', null],
    ['${empty none and empty missing and empty "" and not empty name and !empty i}', true],
    ['${!missing}', true],
    ['${i gt 0 ? "up" : i lt 0 ? "down" : "level"}', 'up'],
    ['${7 div 2 + .5 + 1e2}', 104],
    ['${order.items.size() == 2 && name.length() ne 2}', true],
    ['${name.contains("d") && !none.contains("d") && name.toLowerCase().equals("ada")}', true],
    ["${execution.getVariable('name') == 'Ada' && !execution.hasVariable('x')}", true],
    ['Dear ${name}${missing}, ${i + 1} are {due}', 'Dear Ada, 2 are {due}'],
    ['${"}"} costs \\${5}', '} costs ${5}'],
  ])('gives for %s the value %j', (text, value) => {
    expect(juel(text, data)).toEqual(value);
  });

  it.each([
    ['${a = 1}', 'cannot be read'],
    ['${a b}', '"b"'],
    ['${a +}', 'ends too soon'],
    ['${a', 'not closed'],
    [`\${${'('.repeat(5000)}}`, 'nested too deeply'],
  ])('refuses what it cannot read, with the reason (%#)', (text, reason) => {
    expect(compileTemplate(text).problem.message).toContain(reason);
  });
});

/** An expression with only the parentheses that it needs, and the value that JUEL gives it. */
const variables = { a: -7, b: 0, c: 3, yes: true, no: false };
const operand = (term, level) => (term.level < level ? `(${term.text})` : term.text);
const atom = (text, value) => ({ text, value, level: 9 });
const named = (...names) => fc.constantFrom(...names).map((name) => atom(name, variables[name]));

const binary = (left, right, level, operators) =>
  fc.tuple(left, fc.constantFrom(...operators), right, fc.nat()).map(([l, operator, r, pick]) => {
    const [spellings, apply] = operator;
    const text = `${operand(l, level)} ${spellings[pick % spellings.length]} ${operand(r, level + 1)}`;
    return { text, level, value: apply(l.value, r.value) };
  });

const terms = fc.letrec((tie) => {
  const depth = { maxDepth: 4, depthIdentifier: 'term' };
  const [number, truth] = [tie('number'), tie('truth')];
  const divisor = fc.constantFrom(atom('3', 3), atom('a', -7));
  return {
    number: fc.oneof(
      depth,
      fc.oneof(
        named('a', 'b', 'c'),
        fc.nat(9).map((n) => atom(String(n), n)),
      ),
      binary(number, number, 5, [
        [['+'], (l, r) => l + r],
        [['-'], (l, r) => l - r],
      ]),
      binary(number, number, 6, [[['*'], (l, r) => l * r]]),
      binary(number, divisor, 6, [[['%', 'mod'], (l, r) => l % r]]),
      number.map((n) => ({ text: `-${operand(n, 7)}`, value: -n.value, level: 7 })),
      fc.tuple(truth, number, number).map(([test, yes, no]) => ({
        text: `${operand(test, 1)} ? ${yes.text} : ${no.text}`,
        value: test.value ? yes.value : no.value,
        level: 0,
      })),
    ),
    truth: fc.oneof(
      depth,
      named('yes', 'no'),
      binary(truth, truth, 1, [[['||', 'or'], (l, r) => l || r]]),
      binary(truth, truth, 2, [[['&&', 'and'], (l, r) => l && r]]),
      binary(number, number, 3, [
        [['==', 'eq'], (l, r) => l === r],
        [['!=', 'ne'], (l, r) => l !== r],
      ]),
      binary(number, number, 4, [
        [['<', 'lt'], (l, r) => l < r],
        [['>=', 'ge'], (l, r) => l >= r],
      ]),
      truth.map((t) => ({ text: `!${operand(t, 7)}`, value: !t.value, level: 7 })),
    ),
  };
});

describe('for any JUEL', () => {
  it('precedence and operators mean what they do in Java', () => {
    fc.assert(
      fc.property(fc.oneof(terms.number, terms.truth), ({ text, value }) => {
        // As text, because JavaScript has a negative zero.
        expect(String(juel(`\${${text}}`, variables))).toBe(String(value));
      }),
      { numRuns: 500 },
    );
  });

  it('a string stays the same text', () => {
    const unit = fc.oneof(
      fc.constantFrom(...'\\"\'{}$#u0\n'),
      fc.string({ unit: 'binary', maxLength: 1 }),
    );
    fc.assert(
      fc.property(fc.string({ unit }), fc.constantFrom('"', "'"), (text, quote) => {
        const literal = quote + text.replace(/["'\\]/g, '\\$&') + quote;
        expect(juel(`\${${literal}}`)).toBe(text);
      }),
      { numRuns: 500 },
    );
  });

  it('random text is accepted or refused with a reason, and never thrown', () => {
    const unit = fc.constantFrom(...'a1. ()[]?:!-%"\'\\}{$,'.split(''), 'empty ', '&&', 'size');
    fc.assert(
      fc.property(fc.string({ unit }), (body) => {
        const compiled = compileFormula(`\${${body}}`);
        expect(compiled.ok || compiled.problem.kind === 'unprocessable').toBe(true);
      }),
      { numRuns: 1000 },
    );
  });
});

it("reads the standard's XPath for data objects", () => {
  const text = "not(bpmn:getDataObject('sent')) and getDataObject('the state') = 'no' and true()";
  expect(valueOf(compileFormula(text).value, { sent: false, 'the state': 'no' })).toBe(true);
});
