import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import type { Write } from '../../support/workload/ledger';
import type { PostgresServer } from '../postgres-server';
import type { Fault, Strike } from './fault';

/** Longer than the services wait for a silent database connection. */
const PAST_TIMEOUT_MS = 6000;
const TAIL_MS = 400;

const idsOf = (writes: Write[]) => writes.map((write) => write.id);

/** Replication is cut first, so that the primary has commits that it must not acknowledge. */
function synchronousFailover(name: string, weight: number, cutMs: number): Fault {
  return {
    name,
    weight,
    async strike({ fleet: { database }, workload: { ledger }, amidWrites }) {
      const { primary } = database;
      const standby = await database.addStandby();
      await primary.query("ALTER SYSTEM SET synchronous_standby_names = '*'");
      await primary.query('SELECT pg_reload_conf()');
      await primary.waitFor("SELECT FROM pg_stat_replication WHERE sync_state = 'sync'");
      await database.catchUp(standby);

      await amidWrites();
      database.replication.silenceAll();
      await sleep(cutMs);
      await database.losePrimary();
      await database.promote(standby);
      const missing = await ledger.missingIn(standby.url);
      const lost = missing.filter((write) => write.isAcknowledged);
      expect(idsOf(lost), 'acknowledged writes that the standby lacks').toEqual([]);
      database.makePrimary(standby);
    },
  };
}

/** Has an order acknowledged and other work done, and leaves more writes under way. */
async function writeTail({ workload, amidWrites }: Strike): Promise<void> {
  await Promise.all([workload.placeOrder(), sleep(TAIL_MS)]);
  await amidWrites();
}

/**
 * Compares the writes with the server that takes over, before the services reach it. It must have
 * all of `safe`. What else it lacks is the lost tail, and only that is sent again.
 */
async function takeOver(strike: Strike, server: PostgresServer, safe: Write[]): Promise<void> {
  const { ledger } = strike.workload;
  const missing = await ledger.missingIn(server.url);
  const lostEarly = missing.filter((write) => safe.includes(write));
  expect(idsOf(lostEarly), 'writes from before the cut that were lost').toEqual([]);
  const lost = missing.filter((write) => write.isAcknowledged);
  expect(lost.length, 'acknowledged writes in the lost tail').toBeGreaterThan(0);
  strike.countLost(lost.length);
  strike.fleet.database.makePrimary(server);
  ledger.repeat(missing);
}

export const failoverFaults: Fault[] = [
  synchronousFailover('failover-sync', 1, 200),
  synchronousFailover('failover-sync-late', 1, PAST_TIMEOUT_MS),
  {
    name: 'failover-async',
    weight: 2,
    async strike(strike) {
      const { database } = strike.fleet;
      const standby = await database.addStandby();
      const safe = strike.workload.ledger.acknowledged();
      await database.catchUp(standby);
      database.replication.silenceAll();
      await writeTail(strike);
      await database.losePrimary();
      await database.promote(standby);
      await takeOver(strike, standby, safe);
    },
  },
  {
    // The copy comes up at the same address and on the same timeline, and the services run on.
    name: 'restore',
    weight: 1,
    async strike(strike) {
      const { database } = strike.fleet;
      const safe = strike.workload.ledger.acknowledged();
      const backup = await database.backUp();
      await writeTail(strike);
      await database.losePrimary();
      await backup.start();
      await takeOver(strike, backup, safe);
    },
  },
];
