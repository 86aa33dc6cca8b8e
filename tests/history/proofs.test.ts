import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readPublicKey, verifyProof } from '@millrace/audit';
import { beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually';
import type { Body, Http } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { useSharedSystem } from '../support/shared-system';
import { scratchFolder, sql, useSystem } from '../support/system';
import { loseRecord, replaceRecord, tamper } from '../support/tamper';
import { startMany, verifyStore } from './support';

function newKey() {
  const { privateKey, publicKey } = generateKeyPairSync('ed25519', {
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
  const file = join(scratchFolder(), 'key.pub');
  writeFileSync(file, publicKey);
  return { env: { MILLRACE_SIGNING_KEY: privateKey }, publicKey, file };
}

/** An instance that has run on two versions. */
async function migrated(http: Http): Promise<string> {
  await http.deploy(m.straight('p', m.job('work')));
  const { id } = await http.start('p', { total: { $feel: '9007199254740993' }, name: 'Zoë' });
  await http.deploy(m.straight('p', m.job('work'), m.job('more')));
  await http.post(`/instances/${id}/migrate`, {
    definition_id: (await http.get('/processes/p')).id,
  });
  await http.post(`/instances/${id}/cancel`);
  return id;
}

/** Every way to change one value, remove one field or item, or add one. */
function* changesOf(node: Body): Generator<Body> {
  if (typeof node !== 'object' || node === null) {
    yield typeof node === 'number' ? node + 1 : `${node ?? ''} `;
    if (node !== null) yield null;
    return;
  }
  yield Array.isArray(node) ? [...node, node.at(-1)] : { ...node, added: 1 };
  for (const key of Object.keys(node)) {
    const copy = () => (Array.isArray(node) ? [...node] : { ...node });
    const { [key]: _, ...others } = node;
    yield Array.isArray(node) ? Object.values(others) : others;
    for (const changed of changesOf(node[key])) yield Object.assign(copy(), { [key]: changed });
  }
}

function expectEachChangeIsNoticed(text: string): void {
  expect(verifyProof(JSON.stringify(JSON.parse(text), null, 2)).ok).toBe(true);
  const changed = [...changesOf(JSON.parse(text))];
  expect(changed.length).toBeGreaterThan(100);
  expect(changed.filter((proof) => verifyProof(JSON.stringify(proof)).ok)).toEqual([]);
  for (const name of ['org_id', 'actor', 'events', 'content']) {
    const repeated = text.replace(`"${name}":`, `"${name}":"forged",$&`);
    expect(verifyProof(repeated)).toMatchObject({
      problem: { message: 'It has two fields of the same name.' },
    });
  }
}

describe('without a signing key', () => {
  const system = useSharedSystem();

  it('a proof shows any change, and is refused where a signature is required', async () => {
    const http = await system.http.sandbox();
    const { text, body } = await http.send('GET', `/instances/${await migrated(http)}/proof`);
    expect(body).toMatchObject({ signature: null, models: [{ version: 1 }, { version: 2 }] });
    expectEachChangeIsNoticed(text);
    expect(verifyProof(text, newKey().publicKey)).toMatchObject({
      problem: { message: 'It is not signed.' },
    });
  });
});

describe('with a signing key', () => {
  const key = newKey();
  // The small heap makes pages small.
  const system = useSystem({ env: { ...key.env, NODE_OPTIONS: '--max-old-space-size=256' } });
  const verify = (...flags: string[]) =>
    verifyStore(system.databaseUrl, {}, '--public-key', key.file, '--json', ...flags);
  const findings = async (...flags: string[]) => {
    const { code, stdout } = await verify(...flags);
    const found = JSON.parse(stdout).findings.filter((each: Body) => each.in === 'checkpoint');
    if (found.length > 0) expect(code).toBe(1);
    return found.map((each: Body) => [
      each.stream_id,
      each.message.replace(/ after it.*|^At \S+ /, ''),
    ]);
  };
  const allSigned = () =>
    eventually(async () => {
      const text =
        'SELECT (SELECT max(position) FROM log) <= (SELECT max(position) FROM checkpoints) AS is_signed';
      expect(await sql(system.databaseUrl, text)).toEqual([{ is_signed: true }]);
    });
  const signAgain = async () => {
    await millrace(['replay', '--sign-again', '--database', system.databaseUrl], key.env);
    await allSigned();
  };
  let http: Http;

  beforeAll(async () => {
    http = await system.http.sandboxWith(m.straight('quick'), m.straight('long', m.job('work')));
  });

  it('a proof is checked offline, against the key', async () => {
    const file = join(scratchFolder(), 'proof.json');
    const id = await migrated(http);
    await millrace(['proof', id, '--out', file, '--url', system.url, '--org', http.org!]);
    const text = readFileSync(file, 'utf8');
    expectEachChangeIsNoticed(text);
    expect(
      verifyProof(JSON.stringify({ ...JSON.parse(text), signature: null, public_key: null })).ok,
    ).toBe(false);
    expect(verifyProof(text)).toMatchObject({ value: { signature: 'unchecked' } });
    expect(readPublicKey(key.publicKey.replaceAll('\n', '\r\n'))).toEqual({
      ok: true,
      value: key.publicKey,
    });

    const checked = await millrace(['verify', file, '--public-key', key.file]);
    expect(checked).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/cancelled[^]*signed with the given key/),
    });
    const byOther = await millrace(['verify', file, '--public-key', newKey().file]);
    expect(byOther).toMatchObject({ code: 1, stderr: expect.stringContaining('another key') });
    writeFileSync(file, text.replace('Zoë', 'Zoe'));
    const changed = await millrace(['verify', file]);
    expect(changed).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('version 1 does not match'),
    });
  });

  it('a history of many pages gives one proof', async () => {
    const { id } = await http.start('long');
    for (let n = 0; n < 8; n++) {
      await http.post(`/instances/${id}/variables`, {
        variables: { text: String(n).repeat(1_000_000) },
      });
    }
    const { text } = await http.send('GET', `/instances/${id}/proof`);
    expect(verifyProof(text, key.publicKey)).toMatchObject({
      value: { records: 9, state: 'active' },
    });
  });

  it('the audit accepts an erasure and a salvage, and notices a rewritten or a removed stream', async () => {
    const [erased, rewritten, removed] = await startMany(http, 'quick', 4);
    const { id: salvaged } = await http.start('long');
    const { version } = await http.post(`/instances/${salvaged}/suspend`);
    await allSigned();
    await http.post(`/instances/${erased}/erase`);
    await loseRecord(system.databaseUrl, salvaged, version);
    expect((await http.send('GET', `/instances/${salvaged}/proof`)).status).toBe(409);
    await millrace(['replay', '--salvage', salvaged, '--database', system.databaseUrl], key.env);
    expect(await verify()).toMatchObject({ code: 0 });

    await replaceRecord(system.databaseUrl, rewritten!, 1, { actor: 'somebody else' });
    // A tombstone is forged too, and the projections are made to agree.
    await tamper(
      system.databaseUrl,
      `DELETE FROM log WHERE stream_id = '${removed}'; DELETE FROM streams WHERE id = '${removed}';
      INSERT INTO erasures SELECT '${removed}', org_id, erased_at, stored_at, version, false, false, actor FROM erasures`,
    );
    await millrace(['replay', '--rebuild', '--database', system.databaseUrl]);
    expect(await findings()).toEqual([
      [rewritten, 'It was rewritten or cut short'],
      [removed, 'It was removed'],
    ]);

    await signAgain();
    expect(await verify()).toMatchObject({ code: 0 });
  });

  it('the audit notices checkpoints that were changed, removed or signed by another key', async () => {
    const other = await verifyStore(system.databaseUrl, newKey().env);
    expect(other).toMatchObject({ code: 1, stdout: expect.stringContaining('another key') });
    await sql(system.databaseUrl, "UPDATE checkpoints SET heads = '[]' WHERE kind = 'heads'");
    expect(await findings()).toEqual([[undefined, expect.stringContaining('was changed')]]);

    await signAgain();
    const [{ digest }] = await sql(
      system.databaseUrl,
      'SELECT digest FROM checkpoints ORDER BY number DESC',
    );
    expect(await findings('--checkpoint', digest)).toEqual([]);
    await sql(system.databaseUrl, 'DELETE FROM checkpoints');
    await allSigned();
    expect(await findings('--checkpoint', digest)).toEqual([
      [undefined, 'the history service found that checkpoints were removed.'],
      [undefined, `No checkpoint has the digest ${digest}.`],
    ]);
  });
});

it('refuses to start with a signing key that it cannot use', async () => {
  const started = await millrace(['serve', '--port', '0', '--data', scratchFolder()], {
    MILLRACE_SIGNING_KEY: 'secret',
  });
  expect(started).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Ed25519 private key'),
  });
});
