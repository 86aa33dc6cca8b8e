import { createLog } from '@millrace/platform';
import { Database, isOutage } from '@millrace/store';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import { createDatabase, sql } from '../support/system';
import { TcpProxy } from '../support/tcp-proxy';

describe('deadlines on database calls', () => {
  let url: string;
  beforeAll(async () => {
    url = await createDatabase();
  });

  async function open(query = '', poolSize = 5) {
    const proxy = await TcpProxy.start(Number(new URL(url).port));
    const settings = { url: `${proxy.urlFor(url)}?${query}`, poolSize, timeoutMs: 1000 };
    const database = await Database.open(settings, createLog('silent'));
    onTestFinished(async () => {
      await database.close();
      await proxy.stop();
    });
    return { proxy, database };
  }

  const running = (text: string) =>
    sql(url, "SELECT FROM pg_stat_activity WHERE query = $1 AND state = 'active'", [text]);

  it('ends every kind of call on a silent connection', async () => {
    const { proxy, database } = await open();
    await Promise.all(times(4, () => database.query('SELECT pg_sleep(0.2)')));
    proxy.silence();

    const outcomes = await Promise.allSettled([
      database.query('SELECT 1'),
      database.prepared('SELECT $1::int', [1]),
      database.transaction((inner) => inner.query('SELECT 1')),
      database.orm.query('SELECT 1'),
    ]);

    for (const outcome of outcomes) {
      expect(outcome).toEqual({ status: 'rejected', reason: expect.toSatisfy(isOutage) });
    }
  });

  it('replaces all idle connections when one is silent', async () => {
    const { proxy, database } = await open();
    await Promise.all(times(5, () => database.query('SELECT pg_sleep(0.2)')));
    proxy.silence();

    await expect(database.query('SELECT 1')).rejects.toThrow('silent for 1 s');

    const answers = await Promise.all(times(5, () => database.query('SELECT 1 AS one')));
    expect(answers.flat()).toEqual(times(5, () => ({ one: 1 })));
  });

  it('frees the locks of a maintenance transaction whose COMMIT gets no answer', async () => {
    const { proxy, database } = await open();
    const committing = database.transaction(async () => proxy.silence(), 'BEGIN; LOCK TABLE log');

    await expect(committing).rejects.toSatisfy(isOutage);

    expect(await database.query('SELECT count(*) FROM log')).toEqual([{ count: 0 }]);
  });

  it('fails while new connections are silent too, and works when they are not', async () => {
    const { proxy, database } = await open('', 1);
    proxy.silenceAll();

    const outcomes = await Promise.allSettled(times(4, () => database.query('SELECT 1')));
    for (const outcome of outcomes) {
      expect(outcome).toEqual({ status: 'rejected', reason: expect.toSatisfy(isOutage) });
    }

    proxy.resume();
    await eventually(async () => expect(await database.findProblem()).toBeUndefined());
  });

  it('lets a statement outlast the timeout while the server works on it', async () => {
    const { database } = await open();
    expect(await database.query('SELECT 1 AS one FROM pg_sleep(3)')).toEqual([{ one: 1 }]);
  });

  it('stops a statement on the server at its deadline, unless it is maintenance', async () => {
    const { database } = await open('query_timeout=1000');
    const endless = 'SELECT pg_sleep(1000)';
    const maintenance = database.transaction(
      (inner) => inner.query('SELECT FROM pg_sleep(2)'),
      'BEGIN',
    );

    await expect(database.query(endless)).rejects.toThrow('did not finish within 1 s');

    await eventually(async () => expect(await running(endless)).toEqual([]));
    expect(await maintenance).toHaveLength(1);
  });
});
