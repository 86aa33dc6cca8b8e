// Bundles the workspace into one folder. Third-party packages stay outside the bundle.
import { rmSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'rolldown';

const root = resolve(import.meta.dirname, '..');
const { values } = parseArgs({ options: { out: { type: 'string', default: 'dist' } } });
const out = resolve(root, values.out);

const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id) && !id.startsWith('@millrace/');

rmSync(out, { recursive: true, force: true });
await build({
  cwd: root,
  input: { millrace: 'apps/cli/src/main.ts' },
  platform: 'node',
  tsconfig: join(root, 'tsconfig.json'),
  external: isPackage,
  output: { dir: out, format: 'esm', keepNames: true, chunkFileNames: 'chunk-[name]-[hash].js' },
});
