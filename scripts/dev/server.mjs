import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { watch } from 'rolldown';
import { commandOptions, copySwaggerUi } from '../build-command.mjs';

/** Builds the command on each change and restarts `serve`. A failed build leaves the server running. */
export function watchServer(out, { args, env, onStarted }) {
  let child;

  async function stopServer() {
    if (child?.kill()) await once(child, 'exit');
  }

  async function restartServer() {
    await stopServer();
    // Standard output has only the welcome text, whose address for the console is wrong here.
    const stdio = ['ignore', 'ignore', 'inherit', 'ipc'];
    child = fork(join(out, 'millrace.js'), ['serve', ...args], { env, stdio });
    child.once('message', onStarted);
    child.once('exit', (code) => {
      if (code) console.error('The server failed. It starts again after the next change.');
    });
  }

  copySwaggerUi(out);
  let restarting = Promise.resolve();
  const watcher = watch(commandOptions(out));
  watcher.on('event', async (event) => {
    if (event.code === 'ERROR') console.error(event.error.message);
    if (event.code === 'BUNDLE_END') restarting = restarting.then(restartServer);
    await event.result?.close();
  });

  return {
    async stop() {
      await watcher.close();
      await restarting;
      await stopServer();
    },
  };
}
