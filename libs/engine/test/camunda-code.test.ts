import { describe, expect, it } from 'vitest';
import { visibleVariables } from '../src';
import { compiledIn, js, startedIn } from './support/code';
import { line } from './support/model';

const result = 'camunda:resultVariable="r"';
const variables = {
  month: '07',
  one: '1',
  n: 4,
  nothing: null,
  order: { a: 1, b: 2 },
  list: [3, 4],
};
const task = (source) => `<serviceTask id="s" camunda:expression="${source}" ${result}/>`;

function resultOf(dialect, element) {
  const { state } = startedIn(dialect, line(element), variables);
  return state.status === 'completed' ? visibleVariables(state).r : 'stopped';
}

describe("a task's expression", () => {
  it.each([
    ["${'0' + one}", '01', 1],
    ["${'+49' + month}", '+4907', 56],
    ["${one + month + '-x'}", '107-x', 'stopped'],
    ["${one + '2'}", 3, 3],
    ["${'0' + n}", 4, 4],
    ['${n / nothing}', null, 'stopped'],
    ["${execution.hasVariable('nothing')}", false, true],
    ["${execution.hasVariable('unset')}", false, false],
    ['month', '07', 'month'],
    ['Month ${month}', 'stopped', 'Month 07'],
  ])('%s gives %j by default, and %j as camunda7', (source, byDefault, inCamunda) => {
    expect(resultOf('millrace', task(source))).toEqual(byDefault);
    expect(resultOf('camunda7', task(source))).toEqual(inCamunda);
  });

  it.each([
    ["${execution.getVariableTyped('n').getValue()}", 4],
    ["${execution.getVariableTyped('order').valueSerialized}", '{"a":1,"b":2}'],
    ["${execution.getVariableTyped('order')}", variables.order],
    ['${execution.activityInstanceId == execution.id}', true],
  ])('%s gives %j', (source, value) => {
    expect(resultOf('camunda7', task(source))).toEqual(value);
  });
});

describe("a script's syntax", () => {
  const warningsOf = (source) => compiledIn('camunda7', line(js('s', source))).warnings;

  it.each([
    ['var t = 0; for each (var i in list.concat((5))) t += i; t', 12],
    ['var t = 0; for each (a in order) for each (b in list) if ("a" in order) t += a * b; t', 21],
    ['[month.length(), month.length, ({ length() { return 9; } }).length()]', [2, 2, 9]],
    ['`${"for each (x in y) a.length()"}` // for each (', 'for each (x in y) a.length()'],
  ])("may be Nashorn's: %s", (source, value) => {
    expect(warningsOf(source)).toEqual([]);
    expect(resultOf('camunda7', js('s', source, result))).toEqual(value);
  });

  it.each(['1;\nif (a {', '1;\nreturn 1', '1;\nfor each (a in "b'])(
    'is warned of: %j',
    (source) => {
      expect(warningsOf(source)).toMatchObject([
        { kind: 'ignored', message: expect.stringMatching(/syntax error: .*line 2 of the script/) },
      ]);
      expect(resultOf('camunda7', js('s', source, result))).toBe('stopped');
    },
  );

  it('is warned of when it is nested too deeply to be read', () => {
    expect(warningsOf('('.repeat(60_000))).toHaveLength(1);
  });
});
