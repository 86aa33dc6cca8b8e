import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';

const BIN = resolve(process.env.MILLRACE_BIN ?? 'dist/millrace.js');
const MODEL = resolve('examples/simulation/laboratory.bpmn');
const SETTINGS = readFileSync('examples/simulation/laboratory.yaml', 'utf8');
const folder = mkdtempSync(join(tmpdir(), 'millrace-simulate-'));
afterAll(() => rmSync(folder, { recursive: true }));

function simulate(flags: string[], settings: string | Buffer = SETTINGS) {
  writeFileSync(join(folder, 'lab.yaml'), settings);
  const args = [BIN, 'simulate', MODEL, '--sim', 'lab.yaml', '--instances', '60', ...flags];
  return spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
}

function filesIn(out: string) {
  const names = readdirSync(join(folder, out)).sort();
  return Object.fromEntries(
    names.map((name) => [name, readFileSync(join(folder, out, name), 'utf8')]),
  );
}

describe('millrace simulate', () => {
  it('prints means with confidence intervals, as JSON or as a table', () => {
    const { status, stdout, stderr } = simulate(['--runs', '3', '--json']);
    expect([status, stderr]).toEqual([0, '']);
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({ instances: 60, runs: 3, completed: { register: 60, send: 60 } });
    expect(result.completed.rapidTest + result.completed.analyse).toBeCloseTo(60);
    expect(result.confidence.flow_time_mean_s.low).toBeLessThan(result.flow_time_mean_s);
    expect(simulate(['--runs', '3']).stdout).toMatch(/Flow time +[\d.]+ \w+ ± /);
  });

  it('writes the same bytes for the seed that it picked, and others for another', () => {
    const unseeded = SETTINGS.replace('seed: 1', '');
    const { seed } = JSON.parse(simulate(['--json', '--out', 'a'], unseeded).stdout);
    simulate(['--seed', seed, '--out', 'b'], Buffer.from(`\uFEFF${SETTINGS}`, 'utf16le'));
    simulate(['--seed', `${seed}1`, '--out', 'c']);
    expect(Object.keys(filesIn('a'))).toEqual([
      'lab_batchactivitystats.txt',
      'lab_resourceutilization.xml',
      'laboratory.xes',
      'laboratory_processBatchActivityStats.csv',
      'report.html',
    ]);
    expect(filesIn('b')).toEqual(filesIn('a'));
    expect(filesIn('c')['lab_resourceutilization.xml']).not.toBe(
      filesIn('a')['lab_resourceutilization.xml'],
    );
    expect(filesIn('a')['report.html']).toMatch(
      /class="diagram"[^]*Flow time[^]*Batch sizes[^]*Resources/,
    );
    expect(filesIn('a')['report.html']).not.toMatch(/https?:|src=|href=/);
  });

  it('shows in a sweep that larger batches cost less', () => {
    const { results } = JSON.parse(
      simulate(['--vary', 'analyse.threshold=1,12', '--json', '--out', 'sweep']).stdout,
    );
    expect(results.map(({ value }) => value)).toEqual(['1', '12']);
    expect(results[1].work_cost_per_instance).toBeLessThan(results[0].work_cost_per_instance);
    expect(Object.keys(filesIn('sweep'))).toEqual(['sweep.html']);
  });

  it('names the file, line and remedy of a fault', () => {
    expect(
      simulate([], SETTINGS.replace('resources: Physician', 'resources: Doctor')),
    ).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(
        /^error: lab.yaml:\d+: There is no resource "Doctor". Define it/,
      ),
    });
  });

  it.each([
    [['--runs', '0'], 2],
    [['--vary', 'threshold'], 2],
    [['--seed', '1.5'], 2],
    [['--vary', 'analyse.threshold=1', '--vary', 'Analyser.quantity=1'], 2],
    [['--global', 'lab.yaml', '--global', 'other.yaml'], 2],
    [['--global', 'missing.xml'], 1],
    [['--out', 'lab.yaml'], 1],
  ])('refuses %j with the exit code %d', (flags, status) => {
    expect(simulate(flags)).toMatchObject({
      status,
      stderr: expect.stringMatching(/^error: .*\n(Add --help.*\n)?$/),
    });
  });
});
