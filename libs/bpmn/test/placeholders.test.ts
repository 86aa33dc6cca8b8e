import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withPlaceholders } from '../src';
import { valueOf } from './support';

const plain = fc.string().filter((text) => !text.includes('{'));
const name = fc.stringMatching(/^[a-z_ .]{1,8}$/).filter((each) => each !== 'record');
const value = fc.oneof(fc.string(), fc.integer(), fc.constantFrom('{$a}', '$&', '$1'));

it('fills each placeholder once, and takes values as they are', () => {
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.tuple(name, value, plain), { selector: ([n]) => n }),
      plain,
      (parts, first) => {
        const template = first + parts.map(([n, , after]) => `{$${n}}${after}`).join('');
        const filled = first + parts.map(([, v, after]) => `${v}${after}`).join('');
        const variables = Object.fromEntries(parts);
        expect(valueOf(withPlaceholders(template), variables)).toBe(filled);
        expect(valueOf(withPlaceholders(template), { record: variables })).toBe(filled);
      },
    ),
  );
});

it('prefers the variable to the record', () => {
  expect(valueOf(withPlaceholders('a.{$id}'), { id: 1, record: { id: 2 } })).toBe('a.1');
});

it('keeps every digit of a long number', () => {
  const id = { $number: '9007199254740993' };
  expect(valueOf(withPlaceholders('{$id}'), { id })).toBe('9007199254740993');
});

it.each([{}, { id: null }, { id: [1] }, { record: 'id' }])('has no name for %j', (variables) => {
  expect(() => valueOf(withPlaceholders('a.{$id}'), variables)).toThrow('"record.id"');
});
