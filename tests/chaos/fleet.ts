import { setTimeout as sleep } from 'node:timers/promises';
import { serviceNames } from '@millrace/contracts';
import { freePort, startNats, startPostgres } from '@millrace/embedded';
import { Server } from '../support/processes';
import { scratchFolder } from '../support/system';

export interface Fault {
  name: string;
  /** `pick` chooses one of two replicas. It ends when the victim has been brought back. */
  strike(pick: number): Promise<void>;
}

/** Longer than it takes the others to give a silent replica up. */
const FROZEN_MS = 7000;

/** Two replicas of each service and of the gateway, on a NATS and a PostgreSQL of their own. */
export async function startFleet(natsProgram: string) {
  const folder = scratchFolder();
  const postgres = await startPostgres(folder);
  let nats = await startNats(natsProgram, folder);
  const env = { MILLRACE_DATABASE: postgres.url, MILLRACE_NATS: nats.url };
  const ports = [await freePort(), await freePort()];
  const replicas = new Map<string, Server[]>([
    ['gateway', ports.map((port) => new Server(['gateway', '--port', String(port)], env))],
    ...serviceNames.map((name): [string, Server[]] => [
      name,
      [0, 1].map(() => new Server([name], env)),
    ]),
  ]);
  const servers = [...replicas.values()].flat();
  await Promise.all(servers.map((server) => server.start()));

  const kills = [...replicas].map(([name, pair]): Fault => ({
    name: `kill -9 of ${name}`,
    async strike(pick) {
      await pair[pick]!.stop('SIGKILL');
      await pair[pick]!.start();
    },
  }));
  const freezes = ['instances', 'signals'].map((name): Fault => ({
    name: `SIGSTOP of ${name}`,
    async strike(pick) {
      const { child } = replicas.get(name)![pick]!;
      child.kill('SIGSTOP');
      await sleep(FROZEN_MS);
      child.kill('SIGCONT');
    },
  }));
  const outages: Fault[] = [
    {
      name: 'kill -9 of NATS',
      async strike() {
        nats.server.child.kill('SIGKILL');
        await nats.server.exited;
        await sleep(1000);
        nats = await startNats(natsProgram, folder, { port: nats.port });
      },
    },
    {
      name: 'kill -9 of PostgreSQL',
      async strike() {
        const { pid } = postgres;
        process.kill(pid!, 'SIGKILL');
        while (postgres.pid === pid) await sleep(100);
      },
    },
  ];

  return {
    urls: ports.map((port) => `http://127.0.0.1:${port}`),
    databaseUrl: postgres.url,
    servers,
    faults: [...kills, ...freezes, ...outages],
    async stop() {
      await Promise.all(servers.map((server) => server.stop('SIGKILL')));
      await Promise.all([nats.server.stop(), postgres.stop()]);
    },
  };
}
