import { describe, expect, it } from 'vitest';
import { visibleVariables } from '../src';
import { compiledIn, inScript, js, startedIn } from './support/code';
import { extensions, line, user } from './support/model';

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

describe('a task that calls a method which values have too', () => {
  it.each([
    ["${order.prop('a')}", 1],
    ['${month.substring(1)}', '7'],
    ['${list.get(1)}', 4],
  ])('runs in the engine on a variable: %s', (source, value) => {
    expect(resultOf('camunda7', task(source))).toEqual(value);
  });

  const body = line(task('${orders.get(n)}'));

  it('is a job, with a warning, if no variable has the name', () => {
    expect(compiledIn('camunda7', body).warnings).toMatchObject([{ kind: 'worker', topic: 's' }]);
    const instance = startedIn('camunda7', body, { n: 4 });
    expect(instance.waitAt('s')).toMatchObject({
      topic: 's',
      headers: { bean: 'orders', method: 'get', arguments: [4] },
    });
    expect(visibleVariables(instance.complete('s', { result: 9 }).state)).toEqual({ n: 4, r: 9 });
  });

  it('is a job in a listener too', () => {
    const listener = '<camunda:executionListener event="start" expression="${audit.append(1)}"/>';
    const instance = startedIn('camunda7', line(`<task id="t">${extensions(listener)}</task>`));
    expect(instance.waitAt('t').topic).toBe('audit.append');
    expect(instance.complete('t').state.status).toBe('completed');
  });

  it('gives null in the default dialect, as in 0.1.0', () => {
    expect(resultOf('millrace', task('${orders.get(n)}'))).toBeNull();
  });
});

it.each([
  `<camunda:executionListener expression="\${execution.setVariable('r', execution.getCurrentTransitionId())}"/>`,
  `<camunda:executionListener>${inScript('execution.setVariable("r", execution.currentTransitionId)')}</camunda:executionListener>`,
])("tells a flow's listener the id of the flow (%#)", (listener) => {
  const body = `<startEvent id="a"/>${user('u')}
    <sequenceFlow id="f" sourceRef="a" targetRef="u">${extensions(listener)}</sequenceFlow>`;
  expect(visibleVariables(startedIn('camunda7', body).state)).toEqual({ r: 'f' });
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
