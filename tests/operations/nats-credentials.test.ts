import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, startNats } from '@millrace/embedded';
import { nkeys } from 'nats';
import { expect, it, onTestFinished } from 'vitest';
import { Http } from '../support/http';
import * as m from '../support/models';
import { millrace, Server } from '../support/processes';
import { createDatabase, natsProgram, scratchFolder } from '../support/system';

type KeyPair = ReturnType<typeof nkeys.createUser>;

const UNLIMITED = { subs: -1, data: -1, payload: -1 };

/** A claim as NATS's own tool `nsc` issues it. */
function issue(issuer: KeyPair, subject: KeyPair, nats: object): string {
  const claims = {
    iss: issuer.getPublicKey(),
    sub: subject.getPublicKey(),
    nats: { version: 2, ...nats },
  };
  const signed = [{ typ: 'JWT', alg: 'ed25519-nkey' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}

function credentialsOf(account: KeyPair): string {
  const user = nkeys.createUser();
  const block = (name: string, text: string) =>
    `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  return (
    block('NATS USER JWT', issue(account, user, { type: 'user', ...UNLIMITED })) +
    block('USER NKEY SEED', Buffer.from(user.getSeed()).toString())
  );
}

function configurationFor(account: KeyPair): string {
  const [operator, system] = [nkeys.createOperator(), nkeys.createAccount()];
  const limits = { ...UNLIMITED, conn: -1 };
  const accounts = [system, account].map(
    (each) => `${each.getPublicKey()}: "${issue(operator, each, { type: 'account', limits })}"`,
  );
  return `operator: "${issue(operator, operator, { type: 'operator' })}"
    system_account: ${system.getPublicKey()}
    resolver: MEMORY
    resolver_preload: { ${accounts.join(', ')} }`;
}

it.runIf(natsProgram)('--nats-creds lets in a user of a known account, and no other', async () => {
  const folder = scratchFolder();
  const file = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const account = nkeys.createAccount();
  const args = ['-c', file('nats.conf', configurationFor(account))];
  const nats = await startNats(natsProgram!, folder, { args });
  onTestFinished(() => nats.server.stop());
  const port = await freePort();
  const flags = ['--port', String(port), '--nats', nats.url, '--database', await createDatabase()];

  for (const [path, reason] of [
    [file('other.creds', credentialsOf(nkeys.createAccount())), /authorization/i],
    [file('empty.creds', ''), /credentials/],
    [join(folder, 'missing.creds'), /missing\.creds/],
  ] as const) {
    const { code, stderr } = await millrace(['serve', ...flags, '--nats-creds', path]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^error: Cannot use NATS at/);
    expect(stderr.replace(/Check that it runs.*/, '')).toMatch(reason);
  }

  const server = new Server([...flags, '--nats-creds', file('own.creds', credentialsOf(account))]);
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  await server.start();
  const http = new Http(`http://127.0.0.1:${port}`);
  await http.deploy(m.straight('p'));
  expect((await http.start('p')).state).toBe('completed');
});
