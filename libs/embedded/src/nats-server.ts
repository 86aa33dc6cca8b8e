import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './ports';
import { SupervisedProcess } from './supervised-process';

export interface LocalNats {
  url: string;
  port: number;
  server: SupervisedProcess;
}

/** Looks on PATH, and in /usr/sbin, where Debian installs it and which is only on root's PATH. */
export function findNatsServer(): string | undefined {
  const name = process.platform === 'win32' ? 'nats-server.exe' : 'nats-server';
  const folders = [...(process.env.PATH?.split(delimiter) ?? []), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** A server on loopback, with JetStream in `folder`. */
export async function startNats(
  program: string,
  folder: string,
  options: { port?: number; args?: string[] } = {},
): Promise<LocalNats> {
  const port = options.port ?? (await freePort());
  const args = [
    '-a',
    '127.0.0.1',
    '-p',
    String(port),
    '-js',
    '-sd',
    folder,
    ...(options.args ?? []),
  ];
  const server = new SupervisedProcess(program, args);
  while (!server.output.includes('Server is ready')) {
    if (server.hasExited) throw new Error(`NATS did not start:\n${server.output.trim()}`);
    await sleep(10);
  }
  return { url: `nats://127.0.0.1:${port}`, port, server };
}
