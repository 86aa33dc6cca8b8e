import { basename } from 'node:path';
import type { DialectChoice } from '@millrace/contracts';
import { describeFault, withClient } from './connection';
import { readModels } from '../read-models';
import type { ServerOptions } from './options';
import { printJson, printTable } from '../output';

export interface DeployOptions extends ServerOptions {
  dialect?: DialectChoice;
}

export async function runDeploy(paths: string[], options: DeployOptions): Promise<void> {
  const files = await readModels(paths);
  // Uses base names, so a file has the same resource name from any working directory.
  const areDistinct = new Set(files.map(({ name }) => basename(name))).size === files.length;
  const resources = files.map(({ name, bytes }) => ({
    name: areDistinct ? basename(name) : name,
    content: bytes,
  }));

  await withClient(options, async (client) => {
    const deployment = await client.deploy(resources, { dialect: options.dialect });
    if (options.json) return printJson(deployment);
    for (const warning of deployment.warnings) {
      console.error(`warning: ${describeFault(warning)} [${warning.kind ?? 'advice'}]`);
    }
    const { processes, decisions } = deployment;
    printTable([
      ['KIND', 'KEY', 'VERSION', 'ID'],
      ...processes.map(({ key, version, id }) => ['process', key, version, id]),
      ...decisions.map(({ key, version, id }) => ['decision', key, version, id]),
    ]);
  });
}
