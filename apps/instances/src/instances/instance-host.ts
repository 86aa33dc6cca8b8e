import { Bus } from '@millrace/bus';
import type { InstanceState } from '@millrace/engine';
import { instanceStreams, StreamHost } from '@millrace/event-store';
import { Telemetry } from '@millrace/platform';
import { Clocks, Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { CommitPusher } from '../push/commit-pusher';

@Injectable()
export class InstanceHost extends StreamHost<InstanceState> {
  constructor(
    database: Database,
    clocks: Clocks,
    bus: Bus,
    telemetry: Telemetry,
    pusher: CommitPusher,
  ) {
    super(instanceStreams, database, clocks, bus, telemetry, pusher);
  }
}
