import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { buildClient } from '../../scripts/build-client.mjs';

const root = resolve(import.meta.dirname, '../..');
const project = mkdtempSync(join(tmpdir(), 'millrace-client-'));

// A project that has only the SDK: no zod, no server, no types of Node.
beforeAll(async () => {
  await buildClient(join(project, 'node_modules/millrace/dist'));
  cpSync(join(root, 'package.json'), join(project, 'node_modules/millrace/package.json'));
});
afterAll(() => rmSync(project, { recursive: true }));

it('can be imported without the server', () => {
  const program = `import { Client } from 'millrace/client';
    console.log(new Client({ url: 'https://example.com/' }).url)`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
    cwd: project,
  });
  expect(String(output)).toBe('https://example.com\n');
});

it('has types that accept good calls and refuse bad ones', () => {
  writeFileSync(
    join(project, 'use.mts'),
    `import { Client, type Instance, JobResult } from 'millrace/client';
    const client = new Client();
    const instance: Instance = await client.startInstance({ process_key: 'p', variables: { a: 1 } });
    await client.startInstances({ items: [{ process_key: 'p', business_key: 7 }] });
    for await (const event of client.listEvents(instance.id, { limit: 5 })) event.version.toFixed();
    client.work<{ total: number }>('t', (job) => new JobResult({ variables: { t: job.variables.total + 1 } }));
    interface Order { total: number; note?: string }
    declare const order: Order;
    const items = [{ process_key: 'p', variables: order, business_key: order.note }] as const;
    await client.startInstances({ items }, { idempotencyKey: order.note });
    client.work<Order>('t', async (job): Promise<Order> => job.variables);
    client.work('t', async () => {});
    await client.listTasks({ assignee: order.note }).catch(() => undefined);
    // @ts-expect-error
    client.work('t', async () => 'done');
    // @ts-expect-error
    await client.startInstance({ processKey: 'p' });
    // @ts-expect-error
    await client.startInstances({ items: [{ process_key: 7 }] });
    // @ts-expect-error
    await client.listInstances({ state: 'asleep' });
    // @ts-expect-error
    instance.ended_at.length;`,
  );
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const flags = [
    ...['--strict', '--exactOptionalPropertyTypes', '--noEmit', '--skipDefaultLibCheck'],
    ...['--module', 'nodenext', '--target', 'es2022'],
  ];
  const { stdout, status } = spawnSync(process.execPath, [tsc, ...flags, 'use.mts'], {
    cwd: project,
  });
  expect({ output: String(stdout), status }).toEqual({ output: '', status: 0 });
});
