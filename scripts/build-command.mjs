// The parts of the `millrace` command that the build and `npm run dev` both need.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { bundleOptions } from './bundle.mjs';
import { root } from './ready.mjs';

const SWAGGER_FILES = ['swagger-ui.css', 'swagger-ui-bundle.js', 'LICENSE', 'NOTICE'];

export function commandOptions(out) {
  const options = bundleOptions(
    { millrace: 'apps/cli/src/main.ts' },
    { dir: out, chunkFileNames: '[name]-[hash].js' },
  );
  return { ...options, plugins: [copySandboxThread(out)] };
}

/** The sandbox starts its thread from these files, which lie beside the bundle. */
function copySandboxThread(out) {
  return {
    name: 'copy-sandbox-thread',
    buildEnd() {
      cpSync(join(root, 'libs/sandbox/src/thread'), join(out, 'thread'), { recursive: true });
    },
  };
}

export function copySwaggerUi(out) {
  for (const file of SWAGGER_FILES) {
    cpSync(join(root, 'node_modules/swagger-ui-dist', file), join(out, 'console/swagger-ui', file));
  }
}
