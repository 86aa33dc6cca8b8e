import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { root } from './ready.mjs';

export const workspace = { cwd: root, tsconfig: join(root, 'tsconfig.json') };

// The second scope holds the compiler's helpers for decorators.
const BUNDLED = /^(\.|@millrace\/|@oxc-project\/)/;
const isPackage = (id) => !BUNDLED.test(id) && !isAbsolute(id);

/** The options that bundle the workspace's own code for Node. Third-party packages stay outside. */
export function bundleOptions(input, output) {
  return {
    ...workspace,
    input,
    platform: 'node',
    external: isPackage,
    output: { format: 'esm', keepNames: true, ...output },
  };
}

export function bundle(input, output) {
  return build(bundleOptions(input, output));
}
