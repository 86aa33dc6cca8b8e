import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { serviceNames } from '@millrace/contracts';
import { freePort, startNats } from '@millrace/embedded';
import { Deployment } from 'kubernetes-models/apps/v1';
import { Service } from 'kubernetes-models/v1';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { eventually } from '../support/eventually';
import type { Body } from '../support/http';
import { cleanEnv, millrace, Server } from '../support/processes';
import { createDatabase, natsProgram, scratchFolder } from '../support/system';

const SECRETS: Record<string, string> = {
  MILLRACE_ADMIN_KEY: 'admin-secret',
  MILLRACE_METRICS_KEY: 'metrics-secret',
  NATS_PASSWORD: 'natssecret',
  POSTGRES_PASSWORD: 'pgsecret',
};
const NAMES = ['gateway', ...serviceNames];

const read = (path: string) => readFileSync(path, 'utf8');
const compose = parse(
  read('docker-compose.yml').replace(/\$\{(\w+)[^}]*\}/g, (_, name) => SECRETS[name]!),
  { merge: true },
);
const hasCompose = spawnSync('docker', ['compose', 'version']).status === 0;

describe('docker-compose.yml', () => {
  it.runIf(hasCompose)('is valid, and refuses to start without its secrets', () => {
    const config = (env: object) =>
      spawnSync('docker', ['compose', 'config', '--quiet'], {
        env: cleanEnv({ ...env }),
        encoding: 'utf8',
      });
    expect(config(SECRETS)).toMatchObject({ status: 0, stderr: '' });
    expect(config({}).stderr).toContain('Set it to');
  });

  it.runIf(natsProgram)('has commands and settings that work as plain processes', async () => {
    const { command } = compose.services.nats;
    const nats = await startNats(natsProgram!, scratchFolder(), {
      args: command.slice(command.indexOf('--user')),
    });
    onTestFinished(() => nats.server.stop());
    const database = await createDatabase();

    // Only the addresses differ from the containers'.
    const urls: string[] = [];
    const starts = [];
    for (const name of NAMES) {
      const { command, environment } = compose.services[name];
      const port = await freePort();
      const server = new Server(command.slice(1), {
        ...environment,
        MILLRACE_PORT: String(port),
        MILLRACE_NATS: environment.MILLRACE_NATS.replace('nats:4222', `127.0.0.1:${nats.port}`),
        MILLRACE_DATABASE: environment.MILLRACE_DATABASE && database,
      });
      onTestFinished(async () => void (await server.stop('SIGKILL')));
      starts.push(server.start());
      urls.push(`http://127.0.0.1:${port}`);
    }
    await Promise.all(starts);

    const asMonitor = { headers: { authorization: `Bearer ${SECRETS.MILLRACE_METRICS_KEY}` } };
    for (const url of urls) {
      await eventually(async () => expect((await fetch(`${url}/health/ready`)).status).toBe(200));
      expect((await fetch(`${url}/metrics`)).status).toBe(401);
      expect((await fetch(`${url}/metrics`, asMonitor)).status).toBe(200);
    }
    expect((await fetch(`${urls[0]}/api/v1/instances`, asMonitor)).status).toBe(401);
    const { code, stdout } = await millrace(['test', '--url', urls[0]!, 'examples'], {
      MILLRACE_KEY: SECRETS.MILLRACE_ADMIN_KEY,
    });
    expect(code, stdout).toBe(0);
  });
});

describe('the Kubernetes manifests', () => {
  const files: string[] = parse(read('deploy/kubernetes/kustomization.yaml')).resources;
  const manifests: Body[] = files.flatMap((file) =>
    parseAllDocuments(read(`deploy/kubernetes/${file}`)).map((each) => each.toJS()),
  );

  it('fit their schemas', () => {
    expect(manifests).toHaveLength(NAMES.length + 1);
    for (const manifest of manifests) {
      (manifest.kind === 'Service' ? new Service(manifest) : new Deployment(manifest)).validate();
    }
  });

  it.each(NAMES)('run %s as Compose does', (name) => {
    const [container] = manifests.find(({ metadata }) => metadata.name === `millrace-${name}`).spec
      .template.spec.containers;
    expect(container.securityContext.seccompProfile).toEqual({ type: 'RuntimeDefault' });
    expect('lifecycle' in container).toBe(name === 'gateway');
    expect(container.args).toEqual(compose.services[name].command);
    expect(container.env.map((each: Body) => each.name)).toEqual(
      Object.keys(compose.services[name].environment),
    );
  });
});
