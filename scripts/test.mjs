import { join } from 'node:path';
import { getReady, root, run } from './ready.mjs';

getReady();
run(process.execPath, [
  join(root, 'node_modules/vitest/vitest.mjs'),
  'run',
  ...process.argv.slice(2),
]);
