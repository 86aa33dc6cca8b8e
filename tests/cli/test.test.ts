import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { millrace } from '../support/processes';
import { scratchFolder, useSystem } from '../support/system';

const KEY = 'the-admin-key-of-this-test';
const START = '{ start: order, variables: { big: 9007199254740993, to: { city: Oslo } } }';

/** The first is true, and each of the others is false in another way. */
const LAST_STEPS = [
  'expect: { waitingAt: [charge], variables: { big: 9007199254740993 } }',
  'expect: { state: completed }',
  'expect: { waitingAt: [] }',
  'expect: { passed: { note: 2 } }',
  'expect: { order: [note, start] }',
  'expect: { variables: { big: 9007199254740992, to: { city: Lima } } }',
  'expect: { incidents: [charge] }',
  'expect: { instances: { order: 0 } }',
  'expect: { batches: { ship: [{ state: ready, size: 1 }] } }',
  'complete: ship',
];

describe('millrace test', () => {
  const system = useSystem({ env: { MILLRACE_ADMIN_KEY: KEY } });
  let folder: string;
  const test = (args: string[], key?: string) =>
    millrace(['test', ...args], { MILLRACE_KEY: key }, folder);

  beforeAll(() => {
    folder = scratchFolder();
    copyFileSync('libs/scenario/test/order.bpmn', join(folder, 'order.bpmn'));
    LAST_STEPS.forEach((step, index) => {
      const text = `resources: [order.bpmn]\nsteps:\n  - ${START}\n  - ${step}\n`;
      writeFileSync(join(folder, `${index}.scenario.yaml`), text);
    });
  });

  it('names what was not reached, ends with the count, and exits with 0', async () => {
    const { code, stdout } = await test(['0.scenario.yaml']);
    expect(stdout).toContain('order.bpmn (order): late, ship, end');
    expect(stdout).toMatch(/\n1 passed, 0 failed\n$/);
    expect(code).toBe(0);
  });

  it('fails in the same words in memory and against a live system', async () => {
    const inMemory = await test(['.']);
    expect(inMemory).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/\n1 passed, 9 failed\n$/),
    });
    expect(await test(['--url', system.url, '.'], KEY)).toEqual(inMemory);
  });

  it('prints one object for programs', async () => {
    const { stdout } = await test(['--json', '0.scenario.yaml', '1.scenario.yaml']);
    const differences = [{ key: 'state', expected: '"completed"', actual: '"active"' }];
    expect(JSON.parse(stdout)).toMatchObject({
      passed: 1,
      failed: 1,
      scenarios: [{ passed: true }, { passed: false, step: 2, line: 4, differences }],
      coverage: [{ process: 'order', unreached: ['late', 'ship', 'end'] }],
    });
  });

  it('does not pass when there is nothing to run', async () => {
    expect(await test([scratchFolder()])).toMatchObject({
      code: 1,
      stdout: '0 passed, 0 failed\n',
    });
    expect(await test(['absent'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('absent'),
    });
  });

  it('says where the key goes', async () => {
    const refused = await test(['--url', system.url, '.']);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('MILLRACE_KEY') });
  });
});
