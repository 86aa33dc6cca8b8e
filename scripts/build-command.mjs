// The parts of the `millrace` command that the build and `npm run dev` both need.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { declare } from './build-client.mjs';
import { staysOutside, writeLicences } from './bundle-dependencies.mjs';
import { bundleOptions } from './bundle.mjs';
import { root } from './ready.mjs';

const SDK = '@millrace/client';
const EMBEDDED = 'apps/cli/src/embedded/index.ts';
const SWAGGER_FILES = ['swagger-ui.css', 'swagger-ui-bundle.js', 'LICENSE', 'NOTICE'];

export function commandOptions(out) {
  const options = bundleOptions(
    { millrace: 'apps/cli/src/main.ts' },
    { dir: out, chunkFileNames: '[name]-[hash].js' },
  );
  return { ...options, plugins: [copySandboxThread(out)] };
}

/**
 * The command and `millrace/embedded`, which share their chunks. Both import the SDK from its own
 * file, so that its classes, such as `BpmnError`, are those that the user imports.
 */
export function packageOptions(out) {
  const options = commandOptions(out);
  return {
    ...options,
    input: { ...options.input, embedded: EMBEDDED },
    external: (id, importer) => id === SDK || (options.external(id) && staysOutside(id, importer)),
    plugins: [...options.plugins, writeLicences],
    // So a command that uses one function of these libraries does not build all their schemas.
    treeshake: {
      moduleSideEffects: [{ test: /libs[\\/](contracts|xml)[\\/]/, sideEffects: false }],
    },
    output: { ...options.output, paths: { [SDK]: './client.js' }, comments: false },
  };
}

export function declareEmbedded(out) {
  const declarations = declare(join(root, EMBEDDED)).replace(SDK, './client.js');
  writeFileSync(join(out, 'embedded.d.ts'), declarations);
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
