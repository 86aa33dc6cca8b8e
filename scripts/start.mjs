import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { command, getReady, root } from './ready.mjs';

getReady();
// In this process, so that signals reach the server with nothing in between.
const flags = process.argv.slice(2);
process.argv = [process.execPath, command, 'serve', '--examples', join(root, 'examples'), ...flags];
await import(pathToFileURL(command));
