import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { Coverage, formatResult, inMemory, runScenario } from '../src';

const folder = mkdtempSync(join(tmpdir(), 'millrace-scenario-'));
copyFileSync(join(import.meta.dirname, 'order.bpmn'), join(folder, 'order.bpmn'));
writeFileSync(join(folder, 'broken.bpmn'), '<definitions>');
afterAll(() => rmSync(folder, { recursive: true }));

async function report(content: string | Uint8Array, extension = 'yaml', coverage?: Coverage) {
  const file = join(folder, `a.scenario.${extension}`);
  writeFileSync(file, content);
  const scenarioResult = await runScenario(file, inMemory, coverage);
  return formatResult(scenarioResult).replaceAll(folder + sep, '');
}

const START = '{ start: order, variables: { n: 1, to: { city: Oslo }, big: 9007199254740993 } }';
const scenario = (...steps: string[]) =>
  ['resources: [order.bpmn]', 'steps:', ...steps.map((step) => `  - ${step}`)].join('\n');

describe('a false expectation', () => {
  it('shows the step, both sides, and why the instance is where it is', async () => {
    const fail = '{ fail: charge, retries: 0, errorMessage: no card }';
    expect(
      (await report(scenario(START, fail, 'expect: { state: completed }'))).split('\n'),
    ).toEqual([
      'FAIL  a.scenario.yaml',
      '      step 3 (expect) at a.scenario.yaml:5',
      '      state',
      '        expected: "completed"',
      '        actual:   "active"',
      '      The instance is active, waiting at charge.',
      expect.stringMatching(/^ {6}Incident at charge: .*no card/),
    ]);
  });

  it.each([
    ['waitingAt: []', 'waitingAt', '[]', '["charge"]'],
    ['waitingAt: [charge, charge]', 'waitingAt', '["charge","charge"]', '["charge"]'],
    ['passed: { note: 0 }', 'passed.note', '0', '1'],
    ['passed: { charge: 1 }', 'passed.charge', '1', '0'],
    ['order: [note, start]', 'order', '["note","start"]', '["start","note"]'],
    ['order: [start, end]', 'order', '["start","end"]', '["start"]'],
    ['variables: { n: "1" }', 'variables.n', '"1"', '1'],
    ['variables: { n: null }', 'variables.n', 'null', '1'],
    ['variables: { constructor: 1 }', 'variables.constructor', '1', 'nothing'],
    ['variables: { __proto__: 1 }', 'variables.__proto__', '1', 'nothing'],
    ['variables: { to: { city: Lima } }', 'variables.to.city', '"Lima"', '"Oslo"'],
    ['variables: { to: { city: Os\u200Blo } }', 'variables.to.city', '"Os\\u200blo"', '"Oslo"'],
    ['variables: { to: {} }', 'variables.to.city', 'nothing', '"Oslo"'],
    [
      'variables: { big: 9007199254740992 }',
      'variables.big',
      '9007199254740992',
      '9007199254740993',
    ],
    ['incidents: [charge]', 'incidents', '["charge"]', '[]'],
    ['instances: { order: 2 }', 'instances.order', '2', '1'],
    [
      'batches: { ship: [{ state: init, size: 1 }] }',
      'batches.ship',
      '[{"state":"init","size":1}]',
      '[]',
    ],
  ])('fails on %s', async (expectation, key, expected, actual) => {
    const lines = (await report(scenario(START, `expect: { ${expectation} }`))).split('\n');
    expect(lines.slice(2, 5).map((line) => line.trim())).toEqual([
      key,
      `expected: ${expected}`,
      `actual:   ${actual}`,
    ]);
  });

  it.each([
    ['order.bpmn', 'the deployment was accepted'],
    ['broken.bpmn', 'a refusal for another reason'],
    ['absent.bpmn', 'There is no such file'],
  ])('fails on a refusal that %s does not get', async (resource, text) => {
    expect(await report(`{ resources: [${resource}], rejected: absent }`)).toContain(text);
  });
});

it.each([
  ['passed: { shp: 0 }', 'element "shp"'],
  ['batches: { shp: [] }', 'element "shp"'],
  ['instances: { ordr: 0 }', 'process "ordr"'],
])('fails on %s, which could never be false', async (expectation, text) => {
  const output = await report(scenario(START, `expect: { ${expectation} }`));
  expect(output).toMatch(/^FAIL.*\n +step 2/);
  expect(output).toContain(`No model of this scenario has the ${text}`);
});

describe('a step that cannot be done', () => {
  it.each([
    ['complete: ship', 'The instance has no open user task or job at "ship"'],
    ['{ throwError: note, code: X }', 'no open job at "note"'],
    ['resolve: charge', 'no incident at "charge"'],
    ['release: ship', 'no cluster'],
    ['start: nothing', 'There is no process "nothing"'],
    ['cancel: b', 'No instance is named "b"'],
    ['cancel: order#2', 'There is no order#2'],
    ['deploy: [broken.bpmn]', 'broken.bpmn:1'],
  ])('fails on %s', async (step, text) => {
    const output = await report(scenario(START, step));
    expect(output).toContain('step 2');
    expect(output).toContain(text);
  });
});

describe('a faulty file', () => {
  it.each([
    [scenario(START, 'expect: { stat: active }'), ':4: step 2, expect: Unknown key "stat"'],
    [scenario('{ start: order, variabels: {} }'), ':3: step 1: Unknown key "variabels"'],
    [scenario('begin: order'), 'not a known step. It has "begin"'],
    [scenario('{ start: order, advance: P1D }'), 'are two steps'],
    [scenario('expect: {}'), 'expects nothing'],
    [scenario('advance: 3 days'), 'ISO 8601'],
    [scenario('fail: charge'), 'step 1, retries: This is missing'],
    [scenario('set: { a: .inf }'), 'is not JSON'],
    [`${scenario(START)}\nnow: 2030-01-01`, ':4: now:'],
    [`${scenario(START)}\nstep: 1`, 'Unknown key "step"'],
    ['resources: [order.bpmn]', 'either "steps" or "rejected"'],
    ['resources: [order.bpmn\nsteps:', 'YAML is not well formed'],
    [`name:\u00A0a\n${scenario(START)}`, 'has a no-break space'],
    ['', 'A scenario is an object'],
  ])('is refused with its place: %s', async (text, message) => {
    expect(await report(text)).toMatch(/^FAIL/);
    expect(await report(text)).toContain(message);
  });

  it.each([
    ['{\n"resources": [],\n"resources": []}', ':3: A key is given twice'],
    ['{\n"resources": [],\n}', ':3: The JSON is not well formed'],
  ])('is refused as JSON: %s', async (text, message) => {
    expect(await report(text, 'json')).toContain(message);
  });
});

describe('a true scenario', () => {
  const json = `{"resources": ["order.bpmn"], "steps": [\r\n\t{"start": "order", "variables": {
    "é": 0.10000000000000000001, "on": {"$feel": "date(\\"2030-01-07\\")"}}},
    {"expect": {"variables": {"é": 0.100000000000000000010, "on": "2030-01-07", "unset": null}}}]}`;

  it.each([
    ['json', 'utf8'],
    ['json', 'utf16le'],
    ['yaml', 'utf16le'],
  ] as const)('passes as %s in %s with a byte-order mark', async (extension, encoding) => {
    expect(await report(Buffer.from(`\uFEFF${json}`, encoding), extension)).toMatch(/^ok/);
  });

  it('adds to the elements that others reached, but not by arming a boundary event', async () => {
    const coverage = new Coverage();
    await report(scenario(START), 'yaml', coverage);
    expect(coverage.report()).toMatchObject([{ elements: 6, unreached: ['late', 'ship', 'end'] }]);
    await report(scenario(START, 'advance: P1D'), 'yaml', coverage);
    expect(coverage.report()).toMatchObject([{ process: 'order', unreached: ['ship'] }]);
  });
});
