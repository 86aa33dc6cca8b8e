import { compare, compileExpression, kindOf, isList, type Kind, type Value } from '@millrace/feel';

/** FEEL for values near a boundary `a`, whose upper neighbour is `b`. The simplest come first. */
const NEIGHBOURS: Partial<Record<Kind, string>> = {
  number: '[a, floor(a) + 1, ceiling(a) - 1, (a + b) / 2]',
  date: '[a, a + @"P1D", a - @"P1D"]',
  time: '[a, a + @"PT1S", a - @"PT1S"]',
  'date and time': '[a, a + @"PT1S", a - @"PT1S"]',
  'days and time duration': '[a, a + @"PT1S", a - @"PT1S"]',
  'years and months duration': '[a, a + @"P1M", a - @"P1M"]',
};

/** The boundaries themselves, and a value from each interval that they delimit. */
export function samplesAround(boundaries: readonly Value[]): Value[] {
  const [first] = boundaries;
  if (first === undefined) return [true, false];
  if (typeof first === 'string') {
    const other = boundaries.includes('other') ? [] : ['other'];
    return [...boundaries, ...other, ...boundaries.map((text) => `${String(text)} `), ''];
  }
  const formula = compileExpression(NEIGHBOURS[kindOf(first)] ?? '[a]');
  if (!formula.ok) return [];
  return boundaries.flatMap((a, index) => {
    const scope = new Map([
      ['a', a],
      ['b', boundaries[index + 1] ?? a],
    ]);
    const near = formula.value.evaluate(scope, { now: 0 });
    const values = near.ok && isList(near.value) ? near.value : [];
    return values.filter((value) => compare(a, value) !== null);
  });
}
