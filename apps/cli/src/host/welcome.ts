import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Client } from '@millrace/client';
import { Failure } from '../failure';
import { readModels } from '../read-models';
import { adminKey } from './address';
import { DEFAULT_PORT } from './options';

/** Deploys the examples, and then prints the address of the server and some commands to try. */
export async function welcome(url: string, examples?: string): Promise<void> {
  if (examples) await deployExamples(url, examples);
  const lines = [
    `Millrace is running at ${url}`,
    '',
    `  Console   ${url}/`,
    `  API       ${url}/docs`,
    '',
  ];
  const worker = examples && relative('.', join(examples, 'order', 'worker.mjs'));
  if (worker && existsSync(worker)) {
    const isUsual = url === `http://127.0.0.1:${DEFAULT_PORT}`;
    const steps = [
      ...(isUsual ? [] : [`export MILLRACE_URL=${url}`]),
      `node ${worker} &`,
      'npx millrace start order --var total=120 --wait',
      'npx millrace history INSTANCE_ID',
    ];
    lines.push('Try this in another terminal:', '', ...steps.map((step) => `  ${step}`), '');
  }
  console.log([...lines, 'Ctrl-C stops it. Your data stays.'].join('\n'));
}

/**
 * Deploys only into an org without processes, so that the examples never replace the versions that
 * a user has deployed.
 */
async function deployExamples(url: string, folder: string): Promise<void> {
  const client = new Client({ url, key: adminKey() ?? '', org: 'default' });
  try {
    if ((await client.listProcesses({ limit: 1 })).total > 0) return;
    const files = await readModels([folder]);
    await client.deploy(
      files.map(({ name, bytes }) => ({ name: relative(folder, name), content: bytes })),
    );
  } catch (error) {
    throw new Failure(`Cannot deploy the examples in ${folder}: ${(error as Error).message}`);
  }
}
