import { Bus } from '@millrace/bus';
import type { InstanceState } from '@millrace/engine';
import { instanceStreams, StreamHost, Telemetry } from '@millrace/service';
import { Clocks, Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';

@Injectable()
export class InstanceHost extends StreamHost<InstanceState> {
  constructor(database: Database, clocks: Clocks, bus: Bus, telemetry: Telemetry) {
    super(instanceStreams, database, clocks, bus, telemetry);
  }
}
