import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isConfigured } from '@millrace/connectors';
import { serviceNames } from '@millrace/contracts';
import { findNatsServer, startNats } from '@millrace/embedded';
import { createLog } from '@millrace/platform';
import { Failure } from '../failure';
import { checkExposure, claimPort, urlOf } from './address';
import { Member } from './cluster-member';
import { Lifetime } from './lifetime';
import { locateStore } from './local-store';
import { DEFAULT_PORT, type HostOptions } from './options';
import type { Part } from './parts';
import { welcome } from './welcome';

export interface ClusterOptions extends HostOptions {
  replicas: number;
}

/**
 * Starts one gateway, because there is one port, and `replicas` processes for each of
 * `serviceNames`.
 */
export async function runCluster(options: ClusterOptions): Promise<void> {
  await checkExposure(options.host);
  const port = await claimPort(options.host, options.port ?? DEFAULT_PORT);
  const url = urlOf(options.host, port);
  const log = createLog(options.logLevel);

  await Lifetime.run(async (lifetime) => {
    const nats = options.nats ?? (await startLocalNats(options.data, lifetime));
    const store = await locateStore(options, log, false);
    lifetime.atEnd(() => store.stop());

    // Settings are passed as environment variables, because every user can read a command line.
    const { replicas, examples, feed, history, scripts, ...shared } = {
      ...options,
      nats,
      database: store.url,
      port: undefined,
    };
    const env = {
      ...process.env,
      ...variablesOf({
        ...shared,
        noFeed: feed ? undefined : 'true',
        noScripts: scripts ? undefined : 'true',
        noHistory: history ? undefined : 'true',
        url,
      }),
    };
    const start = async (members: Part[], own: object = {}): Promise<void> => {
      const running = members.map((part) => new Member(part, { ...env, ...own }, log));
      lifetime.atEnd(() => Promise.all(running.map((member) => member.stop())));
      await Promise.all(running.map((member) => member.started));
    };
    await start(serviceNames.flatMap((name) => Array<Part>(replicas).fill(name)));
    await start(['gateway'], { MILLRACE_PORT: String(port) });
    if (isConfigured(process.env)) await start(['connectors']);
    await welcome(url, examples);
  });
}

async function startLocalNats(data: string, lifetime: Lifetime): Promise<string> {
  const program = findNatsServer();
  if (!program) {
    throw new Failure(
      'There is no nats-server on PATH. Install it (apt install nats-server, brew install nats-server), or give --nats.',
    );
  }
  // Anyone who can publish on NATS can send commands, so a token keeps other local users out.
  const token = `t${randomBytes(24).toString('hex')}`;
  const config = join(data, 'nats.conf');
  mkdirSync(data, { recursive: true, mode: 0o700 });
  writeFileSync(config, `authorization { token: "${token}" }\n`, { mode: 0o600 });
  const { port, server } = await startNats(program, join(data, 'nats'), { args: ['-c', config] });
  lifetime.atEnd(() => server.stop());
  return `nats://${token}@127.0.0.1:${port}`;
}

function variablesOf(settings: object): NodeJS.ProcessEnv {
  const entries = Object.entries(settings).map(([name, value]) => [
    `MILLRACE_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`,
    value === undefined ? undefined : String(value),
  ]);
  return Object.fromEntries(entries) as NodeJS.ProcessEnv;
}
