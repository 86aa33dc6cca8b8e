import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import type { Fault } from './fault';

const FULL_MS = 1000;

/** The faults after which the same server goes on, with all that it had committed. */
export const databaseFaults: Fault[] = [
  {
    name: 'database-kill',
    weight: 3,
    async strike({ fleet: { database }, amidWrites }) {
      await amidWrites();
      await database.primary.kill();
      await database.primary.start();
    },
  },
  {
    name: 'database-disconnect',
    weight: 6,
    async strike({ fleet: { database }, amidWrites }) {
      await amidWrites();
      database.active.disconnect();
    },
  },
  {
    name: 'database-silence',
    weight: 1,
    awaitsAllOrders: true,
    async strike({ fleet: { database }, amidWrites }) {
      await amidWrites();
      expect(database.active.silence(), 'silenced connections').toBeGreaterThan(0);
    },
  },
  {
    name: 'disk-full',
    weight: 1,
    needsSmallDisk: true,
    async strike({ fleet: { database, disk }, workload, choose, amidWrites }) {
      const { primary } = database;
      const errorsBefore = primary.diskFullErrors;
      await disk!.fill();
      // A table that cannot grow fails a statement. A WAL that cannot grow ends the server.
      if (choose(['table', 'wal']) === 'wal') {
        await primary.query('SELECT pg_switch_wal()').catch(() => undefined);
      }
      await amidWrites();
      await workload.until('the disk is full', () => primary.diskFullErrors > errorsBefore);
      await sleep(FULL_MS);
      await disk!.free();
      await primary.start();
    },
  },
];
