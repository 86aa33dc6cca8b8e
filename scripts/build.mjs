// Builds the command, the SDK, the console and the Modeler's plug-in into one folder.
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { buildClient } from './build-client.mjs';
import { buildModelerPlugin } from './build-modeler-plugin.mjs';
import { bundle } from './bundle.mjs';
import { root } from './ready.mjs';

const SWAGGER_FILES = ['swagger-ui.css', 'swagger-ui-bundle.js', 'LICENSE', 'NOTICE'];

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
for (const file of SWAGGER_FILES) {
  cpSync(join(root, 'node_modules/swagger-ui-dist', file), join(out, 'console/swagger-ui', file));
}
// Last, so that its being there says that the build is whole.
await bundle(
  { millrace: 'apps/cli/src/main.ts' },
  { dir: out, chunkFileNames: '[name]-[hash].js' },
);
chmodSync(join(out, 'millrace.js'), 0o755);
