import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import * as m from '../support/models';
import { millrace } from '../support/processes';

const folder = mkdtempSync(join(tmpdir(), 'millrace-check-'));
afterAll(() => rmSync(folder, { recursive: true }));

const delegate = '<serviceTask id="bill" camunda:class="shop.Bill"/>';
const FILES = {
  'broken.bpmn': m.straight('broken', '<scriptTask id="empty"/>', delegate),
  'calls.bpmn': m.straight('calls', delegate, m.call('call', 'other')),
  'garbled.dmn': '<definitions',
  'ignored.bpmn': m.straight('ignored', '<task id="t" camunda:novel="1"/>'),
  'plain.bpmn': m.straight('plain', m.userTask('u')),
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);

it('reports every file of a folder although some are refused, and sums them up', async () => {
  const { code, stdout } = await millrace(['check', folder, '--json']);
  const { ok, warnings, processes, summary } = JSON.parse(stdout.replaceAll(`${folder}/`, ''));
  expect([code, ok]).toEqual([1, false]);
  expect(processes.map(({ key }) => key)).toEqual(['calls', 'ignored', 'plain']);
  expect(warnings.map(({ resource, kind }) => `${resource} ${kind}`)).toEqual([
    'broken.bpmn worker',
    'calls.bpmn worker',
    'calls.bpmn differs',
    'ignored.bpmn ignored',
  ]);
  expect(summary).toMatchObject({
    ready: ['plain.bpmn'],
    topics: [{ topic: 'shop.Bill', resources: ['broken.bpmn', 'calls.bpmn'] }],
    to_change: [{ errors: 1 }, { differs: 1 }, { errors: 1 }, { ignored: 1 }],
  });
});

it('takes the dialect from the environment, and prints the summary last', async () => {
  const { stdout } = await millrace(['check', folder], { MILLRACE_DIALECT: 'auto' });
  expect(stdout).toMatch(/^warning: .*calls\.bpmn:\d+ \(bill\): .* \[worker\]$/m);
  const summary = stdout.slice(stdout.indexOf('Summary')).trim().split('\n');
  expect(summary.map((line) => basename(line.trim()))).toEqual([
    'Summary: 2 of 5 files ready.',
    'Topics that need a worker:',
    'shop.Bill (2 files)',
    'Files that must be changed or reviewed:',
    'broken.bpmn: 1 error',
    'garbled.dmn: 1 error',
    'ignored.bpmn: 1 setting ignored',
  ]);
});
