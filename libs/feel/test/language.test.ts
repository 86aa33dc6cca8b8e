import { describe, expect, it } from 'vitest';
import { compileExpression } from '../src';
import { evaluate, examples, show, unwrap } from './support';

describe('arithmetic', () => {
  examples(`
    0.1 + 0.2 = 0.3 ⇒ true
    19.99 * 3 ⇒ 59.97
    2 / 3 ⇒ 0.6666666666666666666666666666666667
    9007199254740992 + 1 ⇒ 9007199254740993
    2 + 3 * 4 ** 2 ⇒ 50
    -4 ** 2 ⇒ 16
    2 ** 3 ** 2 ⇒ 64
    2 ** -2 ⇒ 0.25
    0 * -1 ⇒ 0
    - -7 ⇒ 7
    1e21 ⇒ 1000000000000000000000
    7 / 0 ⇒ error
    10 ** 7000 ⇒ error
    "mill" + "race" ⇒ "millrace"
    "a" + 1 ⇒ error
    -"a" ⇒ error
  `);
});

describe('logic and comparison', () => {
  examples(`
    false and null ⇒ false
    true and null ⇒ null
    null or true ⇒ true
    7 and false ⇒ false
    7 and true ⇒ error
    if null then 1 else 2 ⇒ 2
    1 = "1" ⇒ error
    {a: [1], b: 2} = {b: 2.0, a: [1]} ⇒ true
    "\\uFFFD" < "\\U01F600" ⇒ true
    5 between 5 and 6 and false ⇒ false
    5 between null and 4 ⇒ null
    3 in [1..3) ⇒ false
    3 in [[7..9], [2..4]] ⇒ true
    3 in (1, > 2) ⇒ true
    true in (false, 2) ⇒ false
    3 in != 3 ⇒ false
    3 in (? * 2 = 6) ⇒ true
    [1, 2] in [[1], [1, 2]] ⇒ true
    [1, 2] in ([1, 2], [3]) ⇒ true
    null in [1..3] ⇒ null
    null in (< 1, > 3) ⇒ null
    null in (1, 3) ⇒ false
    2 in [null..3] ⇒ null
  `);
});

describe('`in` binds as tightly as other comparisons', () => {
  examples(`
    1 in [1, 2] and 3 in [3] ⇒ true
    false and 1 in [2] or true ⇒ true
    1 in (1) and true ⇒ true
    1 in < 2 and 5 > 4 ⇒ true
    1 in [2] = false ⇒ true
    2 in [1..2[ or false ⇒ false
    2 in ]1..2[ != true ⇒ true
    1 in [1..count(for n in [1..2] return n)[ ⇒ true
    [1 in [1..2[] ⇒ [true]
    1 in [1..[5, 3][2] - 1[ ⇒ true
    (function() [])() ⇒ []
  `);
});

describe('lists, contexts and functions', () => {
  examples(
    `
    lines[price > 5].sku ⇒ ["b"]
    lines[item.price < 5][1].sku ⇒ "a"
    lines[-1].price ⇒ 8
    lines[3] ⇒ null
    [][1] ⇒ null
    [][item > 1] ⇒ []
    {a: 2, b: a * 3}.b ⇒ 6
    {a: 1, a: 2} ⇒ error
    {lines: count(lines)} ⇒ {lines: 2}
    for a in 1..2, b in a..1 return [a, b] ⇒ [[1, 1], [2, 2], [2, 1]]
    for n in (1..4] return n ⇒ [2, 3, 4]
    for n in 1..4 return n + get or else(partial[-1], 0) ⇒ [1, 3, 6, 10]
    for d in @"2032-02-28"..@"2032-03-01" return d.day ⇒ [28, 29, 1]
    for n in 1.5..3 return n ⇒ error
    some line in lines satisfies line.price > 7 ⇒ true
    every line in lines satisfies line.price > 7 ⇒ false
    every n in [] satisfies false ⇒ true
    {f: function(n) if n < 2 then 1 else n * f(n - 1)}.f(5) ⇒ 120
    (function(a, b) a - b)(b: 1, a: 3) ⇒ 2
    (function(a) function(b) a + b)(1)(2) ⇒ 3
    (for n in 1..2 return function() n)[1]() ⇒ 1
    (function(n: number) n)([4]) ⇒ 4
    (function(n: number) n)("4") ⇒ error
    (function(a) a)(1, 2) ⇒ error
    (function() external {java: {}})() ⇒ error
    [1..2] instance of range<number> ⇒ true
    [1..2] instance of range<date> ⇒ false
    lines instance of list<context<sku: string>> ⇒ true
    now() instance of date and time and true ⇒ true
    (function(a) a) instance of function ⇒ true
    (function(a: string) a) instance of function<number> -> Any ⇒ false
    [1] instance of list<number> = true ⇒ true
    (function(a: context<b c: list<string>>, d: date and time) a.b c)({b c: ["x"]}, null) ⇒ ["x"]
    null instance of Any ⇒ false
    [(< 5).start, (< 5).end, (<= 5).end included, (1..2].start included] ⇒ [null, 5, true, false]
    1 /* one */ + 2 // two ⇒ 3
  `,
    {
      lines: [
        { sku: 'a', price: 3 },
        { sku: 'b', price: 8 },
      ],
    },
  );
});

describe('names', () => {
  examples(
    `
    order   total * 2 ⇒ 20
    date of birth ⇒ "then"
    process instance id + address line 2 ⇒ 3
    return code = 4 and for = 5 ⇒ true
    box.in stock ⇒ true
    count([box][in stock and 5 > return code]) ⇒ 1
    \`net-pay\` ⇒ 100
    net-pay ⇒ 6
    größe ⇒ 44
    {"net-pay": net-pay, twice: net - pay * 2}.twice ⇒ 12
    {salt and pepper: 1}.salt and pepper ⇒ 1
    (function(a-b) a-b + 1)(a-b: 1) ⇒ 2
    for line-item in [1] return line-item ⇒ [1]
    range < 3 and list < 3 ⇒ true
    count([count]) ⇒ 1
    is defined(date) ⇒ false
    [constructor, box.constructor, box.__proto__, box.size] ⇒ [null, null, null, null]
    "text".length ⇒ error
  `,
    {
      'order total': 10,
      'date of birth': 'then',
      'process instance id': 1,
      'address line 2': 2,
      'return code': 4,
      for: 5,
      box: { 'in stock': true },
      'net-pay': 100,
      net: 9,
      pay: 3,
      größe: 44,
      range: 1,
      list: 2,
      count: 7,
    },
  );

  it('reads a declared name with operators or keywords as one', () => {
    const variables = { 'net-pay': 5, 'Terms and Conditions': 2 };
    const names = Object.keys(variables);
    expect(show('net - pay - Terms and Conditions', variables, { names })).toBe('3');
  });

  it('passes a built-in function as a value where names are declared', () => {
    expect(show('(function(f) f(-2))(abs)', {}, { names: [] })).toBe('2');
  });

  it('lists the free names and the unknown functions', () => {
    const text = 'for x in items return {f: function(y) y + rate, z: f(x) + sum(a.b) + nope(1)}';
    const expression = unwrap(compileExpression(text));
    expect(expression.names).toEqual(['items', 'rate', 'a', 'nope']);
    expect(expression.unknownFunctions).toEqual(['nope']);
    expect(unwrap(compileExpression(text, { names: ['nope'] })).unknownFunctions).toEqual([]);
  });
});

describe('faults', () => {
  it.each(['gone', 'gone + 1', 'gone > 1', 'gone.a[1]', 'upper case(gone)', 'sum([1, gone])'])(
    'takes the unset variable in %s for plain null',
    (text) => expect(evaluate(text)).toEqual({ ok: true, value: null }),
  );

  it.each([
    ['"a" + 1', '"a" + 1 has no result'],
    ['nope(1)', 'there is no function named "nope"'],
    ['upper case(1)', 'upper case() takes (string: string), but was given (1)'],
    ['"5" > 1', '"5" cannot be compared with 1'],
  ])('says why %s failed', (text, reason) => {
    expect(evaluate(text).problem.message).toContain(reason);
  });

  it('lets an expression recover from an error', () => {
    expect(show('get or else(number("x"), 0)')).toBe('0');
  });

  it.each([
    ['1 +', 'it ends too soon at column 4'],
    ['', 'it ends too soon at column 1'],
    ['a == 1', 'write "=" for "==" at column 3'],
    ['a && b', '"&" is unexpected at column 3'],
    ['a AND b', '"AND" is unexpected at column 3'],
    ['a is null', '"null" is unexpected at column 6'],
    ['not paid', '"paid" is unexpected at column 5'],
    ['1 +\n  * 2', '"*" is unexpected at line 2, column 3'],
    ['x = "open', '" is never closed at column 5'],
    ['1 instance of list<number', 'it ends too soon at column 26'],
    ['1 instance of list<number> b', '"b" is unexpected at column 28'],
    ['1 instance of money', 'there is no type "money" at column 15'],
  ])('refuses %j and says where', (text, message) => {
    expect(compileExpression(text).problem).toMatchObject({
      code: 'FEEL_SYNTAX',
      message: expect.stringContaining(message),
    });
  });
});
