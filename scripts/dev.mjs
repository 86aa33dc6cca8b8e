// `npm run dev`: restarts the server on each change, and serves the console with hot reload.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { install, root } from './ready.mjs';

install();
// These modules import packages, which may have been installed just now.
const { startDatabase } = await import('./dev/database.mjs');
const { watchServer } = await import('./dev/server.mjs');
const { serveConsole } = await import('./dev/console.mjs');

// Not in dist, which `npm start` and the tests take for a complete build.
const out = join(root, '.cache/dev');
const port = process.env.MILLRACE_PORT ?? '8080';
const apiUrl = `http://127.0.0.1:${port}`;

rmSync(out, { recursive: true, force: true });
const database = await startDatabase(out);
const consoleServer = await serveConsole(apiUrl);
const server = watchServer(out, {
  args: ['--examples', join(root, 'examples'), ...process.argv.slice(2)],
  env: { ...process.env, MILLRACE_DATABASE: database.url, MILLRACE_PORT: port },
  onStarted: () => console.log(`API: ${apiUrl}/docs  Console: ${consoleServer.url}`),
});

await new Promise((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, resolve);
});
await server.stop();
await database.stop();
await consoleServer.stop();
