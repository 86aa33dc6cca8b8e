// The parts of the `millrace` command that the build and `npm run dev` both need.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { bundleOptions } from './bundle.mjs';
import { root } from './ready.mjs';

const SWAGGER_FILES = ['swagger-ui.css', 'swagger-ui-bundle.js', 'LICENSE', 'NOTICE'];

export function commandOptions(out) {
  return bundleOptions(
    { millrace: 'apps/cli/src/main.ts' },
    { dir: out, chunkFileNames: '[name]-[hash].js' },
  );
}

export function copySwaggerUi(out) {
  for (const file of SWAGGER_FILES) {
    cpSync(join(root, 'node_modules/swagger-ui-dist', file), join(out, 'console/swagger-ui', file));
  }
}
