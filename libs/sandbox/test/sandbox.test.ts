import { afterAll, describe, expect, it } from 'vitest';
import { runScript, ScriptPool } from '../src';

const execution = {
  id: 'i:1',
  processInstanceId: 'i',
  processDefinitionId: 'd',
  processBusinessKey: 'key',
  currentActivityId: 'x',
  currentActivityName: null,
  eventName: 'start',
};
const NOW = Date.parse('2030-01-07T09:00:00Z');
const call = (source, variables = {}, more = {}) => ({
  source,
  variables,
  execution,
  now: NOW,
  seed: 's',
  ...more,
});
const run = (...args: Parameters<typeof call>) => runScript(call(...args));

describe('a script', () => {
  const variables = {
    n: 2,
    list: [1, 2],
    order: { total: 5, lines: [{ sku: 'a' }] },
    json: '{"price": 7, "tags": ["x"]}',
    due: { $dateTime: '2030-06-01T10:00:00@Europe/Berlin' },
    long: { $number: '9007199254740993' },
    tagged: { $object: { $date: 1 } },
  };

  it.each([
    ['var twice = n * 2; twice + 1', 5],
    ['let n = 7; n', 7],
    ['var a = 1', null],
    ['Promise.resolve().then(() => execution.setVariable("a", 1)); (async () => 1)(); 2', 2],
    ['import("node:fs"); 1', 1],
    [
      'execution.getVariable("n") + execution.getProcessInstanceId() + execution.eventName',
      '2istart',
    ],
    [
      '[execution.getVariable("no"), execution.hasVariable("no"), typeof no]',
      [null, false, 'undefined'],
    ],
    ['[list.size(), list.get(1), list.contains(3), "a".equals("a")]', [2, 2, false, true]],
    [
      '[order.getTotal(), order.get("total"), order.lines[0].sku, order.value === undefined]',
      [5, 5, 'a', true],
    ],
    ['Object.keys(order).concat(JSON.stringify(order.lines))', ['total', 'lines', '[{"sku":"a"}]']],
    ['S(json).prop("price").numberValue() + S(json).prop("tags").elements().length', 8],
    ['order.prop("lines").elements().get(0).prop("sku").stringValue()', 'a'],
    ['S("{}").prop("a", S("[]").append(1))', { a: [1] }],
    ['S(json).jsonPath("$.tags[0]").stringValue()', 'x'],
    ['S(execution.getVariableTyped("order").getValueSerialized()).prop("total").value()', 5],
    ['var L = Java.type("java.util.ArrayList"); var l = new L(); l.add("a"); l', ['a']],
    [
      'org.camunda.bpm.engine.variable.Variables.objectValue(list).serializationDataFormat("").create()',
      [1, 2],
    ],
    [
      '[JSON.parse(order).total, JSON.parse(order.toString()).total, JSON.parse(list)]',
      [5, 5, [1, 2]],
    ],
    ['var keys = []; for (var key in order) keys.push(key); keys', ['total', 'lines']],
    ['var it = list.iterator(), sum = 0; while (it.hasNext()) sum += it.next(); sum', 3],
    ['order.entrySet().map((entry) => entry.getKey())', ['total', 'lines']],
    ['[(n > 1).equals(true), (n > 2).booleanValue()]', [true, false]],
    ['var m = new java.util.HashMap(); m.put("a", 1); m', { a: 1 }],
    ['[Date.now(), new Date()]', [NOW, { $dateTime: '2030-01-07T09:00:00Z' }]],
    [
      '[due, due.getUTCHours(), due instanceof Date, long, tagged]',
      [variables.due, 8, true, variables.long, variables.tagged],
    ],
    [
      '[typeof require, typeof process, typeof fetch, typeof setTimeout, typeof std]',
      Array(5).fill('undefined'),
    ],
  ])('%s gives %j', (source, value) => {
    expect(run(source, variables)).toEqual({ value, variables: [], printed: '' });
  });

  it('reports the variables that it sets, changes in place and removes', () => {
    const source = `execution.setVariable('a', 1); execution.setVariable('a', a + 1);
      execution.setVariableLocal('b', null); execution.removeVariable('n'); own = 1; json = 'own';
      list.add(3); order.setTotal(6);`;
    expect(run(source, variables).variables).toEqual([
      { name: 'list', value: [1, 2, 3] },
      { name: 'order', value: { ...variables.order, total: 6 } },
      { name: 'a', value: 2 },
      { name: 'b', value: null, local: 'execution' },
      { name: 'n' },
    ]);
  });

  it('changes its task', () => {
    const task = { name: 'Check', assignee: 'kim', candidateGroups: ['a'], candidateUsers: [] };
    const source = `task.name = task.getName() + ' ' + task.assignee; task.setAssignee(null);
      task.addCandidateGroup('b'); task.setDueDate(new Date()); task.setPriority(7)`;
    expect(run(source, {}, { task }).task).toEqual({
      name: 'Check kim',
      assignee: null,
      candidateGroups: ['a', 'b'],
      candidateUsers: [],
      headers: { dueDate: { $dateTime: '2030-01-07T09:00:00Z' }, priority: 7 },
    });
    expect(run('task.name', {}, { task }).task).toBeUndefined();
  });

  it('throws a BPMN error', () => {
    const source = 'throw new org.camunda.bpm.engine.delegate.BpmnError("LATE", "Too late")';
    expect(run(source).bpmnError).toEqual({ code: 'LATE', message: 'Too late' });
  });

  it('keeps the beginning of what it prints', () => {
    expect(run('print("a", {b: 1}); java.lang.System.out.println(2)').printed).toBe('a {"b":1}\n2');
    expect(run('for (var i = 0; i < 9999; i++) print("abc")').printed).toHaveLength(2000);
  });

  it('draws the numbers that its seed determines', () => {
    const draw = (seed) => run('[Math.random(), Math.random()]', {}, { seed }).value;
    expect(draw('a')).toEqual(draw('a'));
    expect(new Set([...draw('a'), ...draw('b')]).size).toBe(4);
  });

  it.each([
    ['var a = 1;\nmissing + 1', "ReferenceError: 'missing' is not defined (line 2)"],
    ['var = ;', 'SyntaxError'],
    ['throw "no"', 'it threw no'],
    ['0 / 0', 'NaN cannot be stored'],
    ['var a = {}; a.a = a; a', 'circular'],
    ['execution.setVariable("", 1)', 'invalid variables'],
    ['"x".repeat(5e6)', 'more than'],
    ['var a = []; for (var i = 0; i < 150; i++) a = [a]; a', 'nested'],
    ['(function again() { again(); })()', /stack|deeply/],
    ['try { for (;;); } catch (error) {} 1', 'too many steps'],
    ['var all = []; for (;;) all.push(new ArrayBuffer(1 << 20))', 'memory'],
    ['var text = "a"; for (;;) text += text', /too long|memory/],
    ['var all = []; for (;;) all.push({ a: [all.length] })', /memory|steps/],
    ['JSON.parse("[".repeat(1e6))', /stack|deeply/],
    ['eval("(".repeat(1e6))', /stack|deeply/],
    ['Object.prototype.toJSON = () => 1; 1', 'The script failed'],
  ])('fails for %s, and the next one runs', (source, reason) => {
    expect(run(source).failure).toMatch(reason);
    expect(run('({}).toJSON === undefined').value).toBe(true);
  });
});

describe('a pool', () => {
  const pool = new ScriptPool();
  afterAll(() => pool.stop());

  it('finishes a script that needs more than the quick allowance', async () => {
    const source = 'var sum = 0; for (var i = 0; i < 2e6; i++) sum += 1; sum';
    expect((await pool.run('a', call(source))).value).toBe(2e6);
  });

  it('stops a slow built-in function, and runs other scripts meanwhile', async () => {
    const finished = [];
    const slow = 'var text = "a".repeat(1e6); text.indexOf("a".repeat(5e5) + "b")';
    const run = (source) =>
      pool.run('a', call(source)).then((each) => finished.push(each.failure ?? each.value));
    await Promise.all([run(slow), run('1'), run('2')]);
    expect(finished).toEqual([1, 2, expect.stringContaining('more than 5 seconds')]);
  }, 30_000);
});
