import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';

const BIN = resolve(process.env.MILLRACE_BIN ?? 'dist/millrace.js');
const folder = mkdtempSync(join(tmpdir(), 'millrace-decide-'));
afterAll(() => rmSync(folder, { recursive: true }));

const model = (body) => `<definitions xmlns="https://www.omg.org/spec/DMN/20230324/MODEL/">
${body}</definitions>`;
const literal = (id, feel) =>
  `<decision id="${id}"><literalExpression><text>${feel}</text></literalExpression></decision>`;
const SIZE = `<decision id="size" name="Größe"><decisionTable>
  <input><inputExpression typeRef="number"><text>x</text></inputExpression></input><output/>
  <rule id="big"><inputEntry><text>> 1</text></inputEntry><outputEntry><text>"groß"</text></outputEntry></rule>
</decisionTable></decision>`;

function decide(content, flags, input = '') {
  writeFileSync(join(folder, 'model.dmn'), content);
  const args = [BIN, 'decide', 'model.dmn', ...flags];
  return spawnSync(process.execPath, args, { cwd: folder, input, encoding: 'utf8' });
}

describe('millrace decide', () => {
  it('prints the result, and with --json the matched rules', () => {
    const flags = ['--decision', 'Größe', '--input', '{"x": 2}'];
    expect(decide(model(SIZE), flags)).toMatchObject({ status: 0, stdout: '"groß"\n', stderr: '' });
    expect(JSON.parse(decide(model(SIZE), [...flags, '--json']).stdout)).toEqual({
      result: 'groß',
      matched_rules: [{ decision: 'size', rule_id: 'big', index: 1, outputs: 'groß' }],
    });
  });

  it('reads UTF-16 models and input files, and needs no name for the only decision', () => {
    const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
    writeFileSync(join(folder, 'input.json'), utf16('{"x": 2}\r\n'));
    expect(decide(utf16(model(SIZE)), ['--input', '@input.json']).stdout).toBe('"groß"\n');
  });

  it('loses no digit, and tells the time that it is given', () => {
    const flags = ['--input', '{"x": 9007199254740993}', '--now', '2030-06-01T09:00:00Z'];
    expect(decide(model(literal('d', '[x + 2, today()]')), flags).stdout).toBe(
      '[9007199254740995,"2030-06-01"]\n',
    );
  });

  it.each([
    [['--input', '{"x": 0}'], 1, /"Größe" failed for x = 0: no rule matches/],
    [['gone.dmn'], 1, /Cannot read gone.dmn/],
    [['--decision', 'other'], 2, /no decision "other". Choose from "Größe"/],
    [['--input', '{x: 1}'], 2, /--input: This is not JSON/],
    [['--input', '[]'], 2, /not a JSON object/],
  ])('refuses %j', (flags, status, message) => {
    const stderr = expect.stringMatching(message);
    expect(decide(model(SIZE), flags)).toMatchObject({ status, stdout: '', stderr });
  });

  it('lists every fault of a model', () => {
    const { status, stderr } = decide(model(`${literal('a', '1 +')}\n${literal('b', '(')}`), []);
    expect(status).toBe(1);
    expect(stderr).toMatch(/^error: model.dmn:2 \(a\).*\nerror: model.dmn:3 \(b\)/s);
  });

  it('reads requests in UTF-16', () => {
    const lines = Buffer.from(`\uFEFF${'{"variables": {"x": 2}}\r\n'.repeat(2)}`, 'utf16le');
    expect(decide(model(SIZE), ['--jsonl'], lines).stdout).toBe('{"result":"groß"}\n'.repeat(2));
  });

  it('answers each line with one line, whatever goes wrong in it', () => {
    const lines = [
      '\uFEFF{"decision": "next", "variables": {"day": {"$feel": "date(\\"2030-01-31\\")"}}}',
      '',
      'not JSON',
      '{"decision": "size", "variables": {"x": 0}}',
      '{"decision": "broken"}',
      '{"decision": "size", "variables": 3}',
      '{"decision": "size", "variables": {"x": 2}}',
    ];
    const content = model(SIZE + literal('next', 'day + @"P1D"') + literal('broken', '1 +'));
    const { status, stdout } = decide(content, ['--jsonl'], lines.join('\r\n'));
    const failed = (text) => ({ result: null, error: expect.stringContaining(text) });
    expect(status).toBe(0);
    expect(JSON.parse(`[${stdout.trim().split('\n').join()}]`)).toEqual([
      { result: '2030-02-01' },
      failed('not JSON'),
      failed('no rule matches'),
      failed('cannot be evaluated'),
      failed('as an object'),
      { result: 'groß' },
    ]);
  });
});
