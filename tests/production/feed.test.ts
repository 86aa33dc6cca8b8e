import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, startNats } from '@millrace/embedded';
import { createLog } from '@millrace/platform';
import { Database } from '@millrace/store';
import { connect, type NatsConnection } from 'nats';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import { metric, readiness } from '../support/health';
import { type Body, Http } from '../support/http';
import * as m from '../support/models';
import { type NatsCluster, startNatsCluster } from '../support/nats-cluster';
import { type Env, Server } from '../support/processes';
import { createDatabase, natsProgram, scratchFolder, sql } from '../support/system';

const STREAM = 'MILLRACE_EVENTS';
const MIB = 2 ** 20;

const stops: (() => Promise<unknown>)[] = [];
async function stopAll() {
  for (const stop of stops.splice(0).reverse()) await stop();
}

async function serve(natsUrl: string, databaseUrl: string, env?: Env) {
  const port = String(await freePort());
  const server = new Server(['--port', port, '--nats', natsUrl, '--database', databaseUrl], env);
  stops.push(() => server.stop('SIGKILL'));
  await server.start();
  return { server, http: new Http(`http://127.0.0.1:${port}`) };
}

async function natsWith(config = '') {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'nats.conf'), config);
  const args = ['-c', join(folder, 'nats.conf')];
  const { url, server } = await startNats(natsProgram!, folder, { args });
  stops.push(() => server.stop());
  return url;
}

async function clientOf(url: string) {
  const nats = await connect({ servers: url.split(','), reconnectTimeWait: 100 });
  stops.push(() => nats.close());
  return nats;
}

const streamsOf = async (nats: NatsConnection) =>
  (await nats.jetstreamManager({ timeout: 2000 })).streams;
const infoOf = async (nats: NatsConnection) => (await streamsOf(nats)).info(STREAM);

async function readFeed(nats: NatsConnection): Promise<Body[]> {
  const streams = await streamsOf(nats);
  const { state } = await streams.info(STREAM);
  const messages = await Promise.all(
    times(state.messages, (n) => streams.getMessage(STREAM, { seq: state.first_seq + n })),
  );
  return messages.flatMap((message) => message.json<Body>().records);
}

const fedIds = async (nats: NatsConnection) =>
  (await readFeed(nats)).map((record) => record.stream_id);
const isFed = (nats: NatsConnection, id: string) =>
  eventually(async () => expect(await fedIds(nats)).toContain(id));

/** Changes the log past its triggers, as damage or a restore does. */
const tamper = (url: string, text: string) =>
  sql(url, `SET session_replication_role = replica; ${text}`);

/** Records as 0.1.0 stored them, without their size. */
const insertRecords = (url: string, prefix: string, count: number, events: string) =>
  tamper(
    url,
    `INSERT INTO log (at, seq, first_version, last_version, stream_id, org_id, actor, hash, events)
     SELECT 0, 0, 1, 1, '${prefix}' || n, 'default', 'test', 'hash' || n, (${events})::json
     FROM generate_series(1, ${count}) AS n`,
  );

describe.runIf(natsProgram)('the event feed', () => {
  describe('on one server with a store of 8 MiB', () => {
    let url: string;
    let nats: NatsConnection;
    let http: Http;
    let server: Server;

    beforeAll(async () => {
      url = await createDatabase();
      await (await Database.open({ url }, createLog('silent'))).close();
      await insertRecords(
        url,
        'large',
        200,
        `'[{"type":"Noted","text":"' || repeat('x', 3000000) || '"}]'`,
      );
      const natsUrl = await natsWith('jetstream { max_file_store: 8MB }');
      nats = await clientOf(natsUrl);
      const env = { NODE_OPTIONS: '--max-old-space-size=1024', MILLRACE_DATABASE_TIMEOUT: '1' };
      ({ http, server } = await serve(natsUrl, url, env));
      await eventually(() => http.deploy(m.straight('p')));
    }, 180_000);
    afterAll(stopAll);

    const lag = () => metric(http.url, 'feed_lag_seconds');
    const reports = (words: string) =>
      eventually(async () => {
        expect(await readiness(http.url)).toEqual({
          status: 200,
          text: expect.stringContaining(words),
        });
      });

    it('feeds 200 records of 3 MB to an empty NATS with a heap of 1 GiB', async () => {
      await eventually(async () =>
        expect(await fedIds(nats)).toEqual(times(200, (n) => `large${n + 1}`)),
      );
      expect(server.child.exitCode).toBeNull();
    });

    it('goes on past a record that cannot be shown', async () => {
      await insertRecords(url, 'damaged', 1, `'{"not":"a list"}'`);
      await isFed(nats, (await http.start('p')).id);
      expect(await readFeed(nats)).toContainEqual(
        expect.objectContaining({ stream_id: 'damaged1', events: null }),
      );
    });

    it('begins again when the database goes back while it runs', async () => {
      const lost = await http.start('p');
      await isFed(nats, lost.id);

      // Its position is given out again, and a restored table has a new file.
      await tamper(
        url,
        `DELETE FROM log WHERE stream_id = '${lost.id}' OR stream_id LIKE 'large%';
         SELECT setval(pg_get_serial_sequence('log', 'position'), max(position)) FROM log;
         CLUSTER log USING log_position`,
      );
      const next = [await http.start('p'), await http.start('p')].map(({ id }) => id);

      await eventually(async () => {
        const ids = await fedIds(nats);
        expect(ids).not.toContain(lost.id);
        expect(ids.slice(-2)).toEqual(next);
      });
    });

    it('says that an open transaction holds it back, and for how long', async () => {
      const open = new pg.Client(url);
      await open.connect();
      onTestFinished(() => open.end());
      await open.query('BEGIN; SELECT pg_current_xact_id()');
      const { id } = await http.start('p');

      await reports('a writing transaction');
      expect(await lag()).toBeGreaterThan(5);

      await open.query('ROLLBACK');
      await isFed(nats, id);
      await reports('"ready"');
      await eventually(async () => expect(await lag()).toBe(0));
    });

    it("gives JetStream's reason when it refuses, and keeps the limits that a user set", async () => {
      const streams = await streamsOf(nats);
      const { messages } = (await infoOf(nats)).state;
      await streams.update(STREAM, { max_msgs: messages, discard: 'new' as never });
      const { id } = await http.start('p');

      await reports('maximum messages exceeded');
      expect(await lag()).toBeGreaterThan(5);
      expect(server.log).toContain('maximum messages exceeded');
      expect(server.log).not.toContain('needs JetStream');

      await streams.update(STREAM, { max_msgs: -1, discard: 'old' as never });
      await isFed(nats, id);
    });

    it('takes more than the store holds, by dropping the oldest', async () => {
      await insertRecords(
        url,
        'medium',
        50,
        `'[{"type":"Noted","text":"' || repeat('x', 400000) || '"}]'`,
      );
      await isFed(nats, 'medium50');
      expect(await fedIds(nats)).not.toContain('medium1');
      expect((await infoOf(nats)).config.max_bytes).toBe(4 * MIB);
    });
  });

  describe('on a cluster of three', () => {
    let cluster: NatsCluster;
    let nats: NatsConnection;
    let http: Http;

    beforeAll(async () => {
      cluster = await startNatsCluster(natsProgram!, scratchFolder());
      stops.push(() => cluster.stop());
      nats = await clientOf(cluster.url);
      const asIn010 = { name: STREAM, subjects: ['millrace.events.*'], max_bytes: 5 * MIB };
      await eventually(async () => (await streamsOf(nats)).add(asIn010));
      ({ http } = await serve(cluster.url, await createDatabase()));
      await http.deploy(m.straight('p'));
    }, 120_000);
    afterAll(stopAll);

    const isReplicated = () =>
      eventually(async () => {
        const replicas = (await infoOf(nats)).cluster?.replicas;
        expect(replicas).toMatchObject([{ current: true }, { current: true }]);
      });

    it('adds replicas to a stream of 0.1.0, and keeps its limits', async () => {
      await isReplicated();
      await isFed(nats, (await http.start('p')).id);
      expect((await infoOf(nats)).config.max_bytes).toBe(5 * MIB);
    });

    it("creates a stream that outlives its leader's node", async () => {
      await (await streamsOf(nats)).delete(STREAM);
      await isReplicated();
      const before = await http.start('p');
      await isFed(nats, before.id);

      const { leader } = (await infoOf(nats)).cluster!;
      await cluster.nodes.find((node) => node.name === leader)!.kill();

      const after = await eventually(() => http.start('p'));
      await isFed(nats, after.id);
      const ids = await eventually(() => fedIds(nats));
      expect(ids).toContain(before.id);
      expect(new Set(ids).size).toBe(ids.length);
    });
  });

  describe('in an account of its own', () => {
    let natsUrl: string;
    beforeAll(async () => {
      natsUrl = await natsWith(`accounts {
        small { jetstream { max_file: 3MB }, users [{ user: small, password: secret }] }
        plain { users [{ user: plain, password: secret }] }
      }`);
    });
    afterAll(stopAll);

    const as = (user: string) => natsUrl.replace('//', `//${user}:secret@`);

    it("fits the account's limit", async () => {
      const { http } = await serve(as('small'), await createDatabase());
      const nats = await connect({ servers: natsUrl, user: 'small', pass: 'secret' });
      onTestFinished(() => nats.close());
      await http.deploy(m.straight('p'));

      await isFed(nats, (await http.start('p')).id);
      expect((await infoOf(nats)).config.max_bytes).toBe(2 * MIB);
    });

    it('is ready without JetStream, and says in the log that the feed needs it', async () => {
      const env = { MILLRACE_DATABASE_TIMEOUT: '0.5' };
      const { http, server } = await serve(as('plain'), await createDatabase(), env);

      await eventually(async () =>
        expect(await metric(http.url, 'feed_lag_seconds')).toBeGreaterThan(3.5),
      );
      expect(server.log).toContain('needs JetStream');
      await eventually(async () => expect((await readiness(http.url, '?strict')).status).toBe(200));
    });
  });
});
