import { freePort } from '@millrace/embedded';
import { millrace, Server } from '../../tests/support/processes';
import { medianMs } from './support/figures';
import { tasksModel } from './support/load';
import { Rig } from './support/rig';

const RUNS = 7;

export async function run(): Promise<void> {
  await Rig.use(async (rig) => {
    await rig.withDatabase(async (url) => {
      const flags = ['--port', String(await freePort())];
      const serveMs = await medianMs(RUNS, async () => {
        const server = new Server(flags, { MILLRACE_DATABASE: url });
        await server.start();
        await server.stop('SIGKILL');
      });
      console.log(`millrace serve, until it answers: ${serveMs.toFixed(0)} ms`);
    });
    await rig.withMillrace('one process', async ({ api }) => {
      await api.deploy(tasksModel(1));
      const env = { MILLRACE_URL: `http://127.0.0.1:${api.port}` };
      const startMs = await medianMs(RUNS, async () => {
        const { code, stderr } = await millrace(['start', 'tasks1'], env);
        if (code !== 0) throw new Error(stderr);
      });
      console.log(`millrace start: ${startMs.toFixed(0)} ms`);
    });
  });
}
