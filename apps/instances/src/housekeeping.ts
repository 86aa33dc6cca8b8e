import { Bus } from '@millrace/bus';
import { Loop, Telemetry } from '@millrace/platform';
import {
  compactCounts,
  Database,
  deleteOldIdempotencyRecords,
  forgetOldAttempts,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

const PAUSE_MS = 60_000;

@Injectable()
export class Housekeeping extends Loop {
  constructor(database: Database, bus: Bus, telemetry: Telemetry) {
    super('Housekeeping', telemetry.log, async () => {
      if (bus.replicas.shareOf('instances').index !== 0) return PAUSE_MS;
      if (await deleteOldIdempotencyRecords(database)) return 0;
      await forgetOldAttempts(database);
      await compactCounts(database);
      return PAUSE_MS;
    });
  }
}
