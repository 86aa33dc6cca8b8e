import { Loop, Telemetry } from '@millrace/platform';
import { Database, deleteDeliveredBroadcasts, forgetOldMessages } from '@millrace/store';
import { Injectable } from '@nestjs/common';

const PAUSE_MS = 60_000;

@Injectable()
export class Housekeeping extends Loop {
  constructor(database: Database, telemetry: Telemetry) {
    super('Housekeeping', telemetry.log, async () => {
      await deleteDeliveredBroadcasts(database);
      await forgetOldMessages(database, Date.now());
      return PAUSE_MS;
    });
  }
}
