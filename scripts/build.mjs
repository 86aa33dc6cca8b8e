// Builds the command, the SDK, the console and the Modeler's plug-in into one folder.
import { chmodSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'rolldown';
import { buildClient } from './build-client.mjs';
import { copySwaggerUi, declareEmbedded, packageOptions } from './build-command.mjs';
import { buildModelerPlugin } from './build-modeler-plugin.mjs';
import { root } from './ready.mjs';

const { values } = parseArgs({
  options: { out: { type: 'string', default: 'dist' }, 'no-console': { type: 'boolean' } },
});
const out = resolve(root, values.out);

rmSync(out, { recursive: true, force: true });
await buildClient(out);
buildModelerPlugin(join(out, 'modeler-plugin'));
if (!values['no-console']) {
  const { buildConsole } = await import('./build-console.mjs');
  await buildConsole(join(out, 'console'));
}
copySwaggerUi(out);
declareEmbedded(out);
// The command is written last, because ready.mjs takes its presence to mean a complete build.
await build(packageOptions(out));
chmodSync(join(out, 'millrace.js'), 0o755);
