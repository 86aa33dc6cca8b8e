import { Bus, NatsWire } from '@millrace/bus';
import { Loop, Settings, Telemetry } from '@millrace/service';
import { Database, LogTail } from '@millrace/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { FeedStream, type Mark } from './feed-stream';

const RECORDS_AT_ONCE = 500;
const PAUSE_MS = 200;
const AFTER_FAILURE_MS = 2000;

/** Copies the log to JetStream. It runs only on NATS, and on one replica at a time. */
@Injectable()
export class FeedPublisher implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly tail: LogTail;
  private loop?: Loop;
  private mark?: Mark;
  private checkedAt = 0;
  private lastComplaint?: string;

  constructor(
    database: Database,
    private readonly bus: Bus,
    private readonly settings: Settings,
    private readonly telemetry: Telemetry,
  ) {
    this.tail = new LogTail(database);
  }

  onApplicationBootstrap(): void {
    const { wire } = this.bus;
    if (!this.settings.feed || !(wire instanceof NatsWire)) return;
    const stream = new FeedStream(wire.connection);
    this.loop = new Loop('The event feed', this.telemetry.log, () =>
      this.feed(stream).catch((error: unknown) => this.complain(error)),
    );
    this.loop.start();
  }

  async onModuleDestroy(): Promise<void> {
    await this.loop?.stop();
  }

  private async feed(stream: FeedStream): Promise<number> {
    if (this.bus.replicas.shareOf('instances').index !== 0 || !this.bus.wire.isConnected) {
      this.mark = undefined;
      return PAUSE_MS;
    }
    const mark = this.mark ?? (await this.findMark(stream));
    const records = await this.tail.readAfter(mark.position, RECORDS_AT_ONCE);
    // While nothing is new the mark is read again now and then, in case the stream was deleted.
    const isDueForCheck = records.length === 0 && Date.now() - this.checkedAt > AFTER_FAILURE_MS;
    this.mark = isDueForCheck ? undefined : await stream.publish(mark, records);
    this.lastComplaint = undefined;

    const last = records.at(-1);
    const lagSeconds = last ? Math.max(Date.now() - last.seq / 1000, 0) / 1000 : 0;
    this.telemetry.feedLagSeconds.set({ service: 'instances' }, lagSeconds);
    return records.length === RECORDS_AT_ONCE ? 0 : PAUSE_MS;
  }

  /** A feed that is not of this log, as after a restore from a backup, begins again. */
  private async findMark(stream: FeedStream): Promise<Mark> {
    this.checkedAt = Date.now();
    const mark = await stream.open();
    if (mark.position === 0 || (await this.tail.hashAt(mark.position)) === mark.hash) return mark;
    this.telemetry.log.warn('The event feed does not match the log, and is rebuilt');
    await stream.purge();
    return stream.open();
  }

  /** Once for each cause: a server without JetStream would otherwise fill the log. */
  private complain(error: unknown): number {
    this.mark = undefined;
    const reason = error instanceof Error ? error.message : String(error);
    if (reason !== this.lastComplaint) {
      this.telemetry.log.warn(
        { reason },
        'The event feed is waiting. It needs JetStream; --no-feed turns it off',
      );
    }
    this.lastComplaint = reason;
    return AFTER_FAILURE_MS;
  }
}
