import { describe, expect, it } from 'vitest';
import {
  builtInTypes,
  callFunction,
  callFunctionByName,
  coerce,
  conforms,
  contextType,
  defineFunction,
  FeelDate,
  formatValue,
  fromJson,
  listType,
  namedType,
} from '../src';
import { newEvaluation, show } from './support';

const number = builtInTypes.get('number');
const percent = namedType(
  'per cent',
  () => number,
  (value) => value <= 100,
);

describe('types', () => {
  it('converts to and from a list of one, and a date to its midnight', () => {
    const evaluation = newEvaluation();
    expect(coerce(1, listType(number), evaluation)).toEqual([1]);
    expect(coerce([1], number, evaluation)).toBe(1);
    const midnight = coerce(FeelDate.of(2031, 1, 2), builtInTypes.get('dateTime'), evaluation);
    expect(formatValue(midnight)).toBe('@"2031-01-02T00:00:00Z"');
    expect(evaluation.reasons).toEqual([]);
  });

  it('gives null and a reason for what does not conform', () => {
    const evaluation = newEvaluation();
    expect(coerce(101, percent, evaluation)).toBeNull();
    expect(evaluation.reasons).toEqual(['101 does not conform to per cent']);
  });

  it('follows a type that refers to itself', () => {
    const tree = namedType('tree', () => contextType([['children', listType(tree)]]));
    const fits = (json) => conforms(fromJson(json), tree, newEvaluation());
    expect(fits({ children: [{ children: [] }] })).toBe(true);
    expect(fits({ children: [{ children: [1] }] })).toBe(false);
  });

  it('knows named types in `instance of`, which ignores allowed values', () => {
    const types = new Map([['per cent', percent]]);
    const text = '[101 instance of per cent, "1" instance of per cent]';
    expect(show(text, {}, { types })).toBe('[true, false]');
  });

  it('calls a function of the host by position and by name', () => {
    const parameters = [{ name: 'a', type: number }, 'b'];
    const pair = defineFunction({ parameters, body: (args) => args });
    expect(callFunction(pair, [[1], 2], newEvaluation())).toEqual([1, 2]);
    expect(callFunctionByName(pair, new Map([['b', 2]]), newEvaluation())).toEqual([null, 2]);
    expect(callFunctionByName(pair, new Map([['c', 2]]), newEvaluation())).toBeNull();
  });
});
