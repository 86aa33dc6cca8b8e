import { describe, expect, it } from 'vitest';
import { eventually, times } from '../support/eventually';
import type { Http } from '../support/http';
import * as m from '../support/models';
import { sql, transports, useSystem } from '../support/system';
import { rawRequest, statusOf, writeAll } from './raw-http';

const MIB = 2 ** 20;
const env = { NODE_OPTIONS: '--max-old-space-size=1024' };
const waiting = m.straight('p', m.job('work'));

const text = (bytes: number) => `"${'x'.repeat(bytes)}"`;
const tinyObjects = (bytes: number) => `[${'{},'.repeat(bytes / 3)}{}]`;
const startWith = (value: string, more = '') =>
  `{"process_key":"p",${more}"variables":{"a":${value}}}`;

/** Sends the same bytes many times at once, and gives the statuses. */
function flood(http: Http, count: number, body: string): Promise<number[]> {
  const bytes = Buffer.from(body);
  const send = async () => {
    const socket = await rawRequest(http, 'POST', '/instances', { 'content-length': bytes.length });
    socket.write(bytes);
    const status = await statusOf(socket);
    socket.destroy();
    return status;
  };
  return Promise.all(times(count, send));
}

/** Uploads that announce the largest size, and send nothing. */
async function useUpShare(http: Http) {
  const headers = { 'content-length': 16 * MIB };
  const uploads = await Promise.all(
    times(3, () => rawRequest(http, 'POST', '/instances', headers)),
  );
  expect(await Promise.any(uploads.map(statusOf))).toBe(429);
  return uploads;
}

describe.each(transports)('with a heap of 1 GiB, over %s', (transport) => {
  const system = useSystem({ transport, env });

  it.each([
    ['text', text(3_500_000)],
    ['tiny objects', tinyObjects(3_500_000)],
  ])('150 starts of 3.5 MB of %s are each stored or refused with 429', async (_, value) => {
    const [http, other] = await Promise.all(times(2, () => system.http.sandboxWith(waiting)));

    const [statuses, small, live] = await Promise.all([
      flood(http!, 150, startWith(value)),
      other!.send('POST', '/instances', { process_key: 'p' }),
      fetch(`${system.url}/health/live`),
    ]);

    expect(new Set(statuses)).toEqual(new Set([201, 429]));
    expect([small.status, live.status]).toEqual([201, 200]);
    const stored = await sql(system.databaseUrl, 'SELECT FROM instances WHERE org_id = $1', [
      http!.org,
    ]);
    expect(stored).toHaveLength(statuses.filter((status) => status === 201).length);
    expect((await fetch(`${system.url}/health/ready`)).status).toBe(200);
  });

  it('takes a request of the largest size', async () => {
    const http = await system.http.sandboxWith(waiting);
    const items = times(4, () => startWith(text(4 * MIB - 100)));
    const answer = await http.post('/instances/bulk', `{"items":[${items}]}`);
    expect(answer.items.map(({ status }: { status: number }) => status)).toEqual(
      times(4, () => 201),
    );
  });

  it('answers 200 small lists at once', async () => {
    const http = await system.http.sandboxWith(waiting);
    await http.start('p');
    const lists = await Promise.all(times(200, () => http.get('/instances')));
    expect(lists.map(({ total }) => total)).toEqual(times(200, () => 1));
  });

  if (transport !== 'memory') return;

  it("refuses an org's large bodies past its share, and nothing else", async () => {
    const [http, other] = await Promise.all(times(2, () => system.http.sandboxWith(waiting)));
    const large = startWith(text(3 * MIB));
    const uploads = await useUpShare(http!);

    const refused = await http!.send('POST', '/instances', large);
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '1']);
    expect((await http!.start('p')).state).toBe('active');
    expect((await other!.post('/instances', large)).state).toBe('active');

    for (const upload of uploads) upload.destroy();
    await eventually(() => http!.post('/instances', large));
  });

  it('lets a client read the 429 that came while it was sending, chunked or not', async () => {
    const http = await system.http.sandboxWith(waiting);
    const body = startWith(text(12 * MIB));
    const chunked = `${body.length.toString(16)}\r\n${body}\r\n0\r\n\r\n`;
    await useUpShare(http);

    for (const [header, bytes] of [
      [{ 'content-length': body.length }, body],
      [{ 'transfer-encoding': 'chunked' }, chunked],
    ] as const) {
      const socket = await rawRequest(http, 'POST', '/instances', {
        ...header,
        connection: 'close',
      });
      await writeAll(socket, bytes);
      expect(await statusOf(socket)).toBe(429);
    }
  });

  it('reads a chunked body whole, and refuses one past the largest size', async () => {
    const http = await system.http.sandboxWith(waiting);
    const send = (body: string) =>
      fetch(`${system.url}/api/v1/instances?org_id=${http.org}`, {
        method: 'POST',
        body: new Blob([body]).stream(),
        duplex: 'half',
      } as RequestInit);
    const started = await (await send(startWith(text(MIB)))).json();
    expect(started.variables.a).toHaveLength(MIB);
    expect((await send(startWith(text(17 * MIB)))).status).toBe(413);
  });

  it('refuses more objects than fit the heap, but not text that looks like them', async () => {
    const http = await system.http.sandboxWith(waiting);
    const objects = tinyObjects(15 * MIB);
    const asCamundaJson = await fetch(
      `${system.url}/engine-rest/engine/${http.org}/process-definition/key/p/start`,
      { method: 'POST', body: `{"variables":{"a":{"type":"Json","value":"${objects}"}}}` },
    );
    expect((await asCamundaJson.json()).type).toBe('REQUEST_TOO_LARGE');
    expect((await http.send('POST', '/instances', startWith(objects))).body.code).toBe(
      'REQUEST_TOO_LARGE',
    );
    const braces = await http.post('/instances', startWith(`"\\"${'{'.repeat(3.5 * MIB)}"`));
    expect(braces.state).toBe('active');
  });

  it('names the first fault of a list of a million faulty entries', async () => {
    const http = await system.http.sandboxWith(waiting);
    const answer = await http.send(
      'POST',
      '/jobs/x.1/complete',
      `{"members":${tinyObjects(3 * MIB)}}`,
    );
    expect([answer.status, answer.body.detail]).toEqual([
      400,
      expect.stringMatching(/members\[0\]/),
    ]);
  });

  it('lets large requests pass beside large starts and polls that wait', async () => {
    const http = await system.http.sandboxWith(waiting);
    const padded = `{"worker_id":"w","topic":"none","wait_ms":600000${' '.repeat(3 * MIB)}}`;
    const starts = [];
    // Together they are far above the org's share, so each is admitted only if none holds it.
    for (let count = 1; count <= 14; count++) {
      const poll = await rawRequest(http, 'POST', '/jobs/activate', {
        'content-length': padded.length,
      });
      await writeAll(poll, padded);
      starts.push(http.post('/instances', startWith(text(3 * MIB), '"wait_ms":600000,')));
      await eventually(async () => expect(await http.count('/jobs')).toBe(count));
    }

    for (const [index, job] of (await http.all('/jobs')).entries()) {
      await http.post(`/jobs/${job.id}/complete`);
      const { state, variables } = await starts[index];
      expect([state, variables.a.length]).toEqual(['completed', 3 * MIB]);
    }
  });

  it('bounds the responses that nobody reads, and serves other orgs beside them', async () => {
    const [http, other] = await Promise.all(times(2, () => system.http.sandboxWith(waiting)));
    const large = startWith(text(4 * MIB - 100));
    const [{ id }, others] = [
      await http!.post('/instances', large),
      await other!.post('/instances', large),
    ];
    await http!.post(`/instances/${id}/variables`, { variables: { b: 'x'.repeat(3 * MIB) } });

    const readers = [];
    const statuses = [];
    for (let count = 0; count < 8; count++) {
      readers.push(await rawRequest(http!, 'GET', `/instances/${id}`));
      statuses.push(await statusOf(readers[count]!));
    }

    expect(statuses).toEqual([200, 200, 200, 200, 429, 429, 429, 429]);
    expect(await http!.count('/jobs')).toBe(1);
    expect((await other!.get(`/instances/${others.id}`)).id).toBe(others.id);
    for (const reader of readers) reader.destroy();
    await eventually(() => http!.get(`/instances/${id}`));
  });

  it('notices that an org is gone', async () => {
    const http = await system.http.realTime();
    await http.get('/jobs');
    await sql(system.databaseUrl, 'DELETE FROM orgs WHERE id = $1', [http.org]);
    await eventually(async () =>
      expect((await http.send('GET', '/jobs')).body.code).toBe('ORG_NOT_FOUND'),
    );
  });
});
