import { setTimeout as sleep } from 'node:timers/promises';
import { Bus, NatsTransport } from '@millrace/bus';
import { memoryLimits } from '@millrace/capacity';
import { Loop, Progress, Settings, Telemetry, watchdog } from '@millrace/platform';
import {
  Database,
  EpochChanged,
  isAnyInFeed,
  listErasedInFeed,
  LogTail,
  markErasedFromFeed,
  wasErased,
} from '@millrace/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { explainFailure, isUnanswered } from './feed-failure';
import { FeedStream, type Checkpoint } from './feed-stream';

const RECORDS_AT_ONCE = 500;
const PAUSE_MS = 200;
const AFTER_FAILURE_MS = 2000;
/** The checkpoint is read again this often, in case the stream was deleted or edited. */
const CHECK_EVERY_MS = 2000;

const MAX_REMOVAL_WAIT_MS = 5000;
const REMOVAL_POLL_MS = 50;

const NO_JETSTREAM = 'it needs JetStream, which this NATS lacks. --no-feed turns it off';
const HELD_BACK = 'a writing transaction in the PostgreSQL server is still open';

/**
 * The publisher's position. `tail` reads the log in the database epoch in which the checkpoint was
 * verified.
 */
interface Cursor {
  checkpoint: Checkpoint;
  tail: LogTail;
  checkedAt: number;
}

/** Copies the log to JetStream. It runs only on NATS, and on one replica at a time. */
@Injectable()
export class FeedPublisher implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly progress = new Progress('The event feed');
  private loop?: Loop;
  private cursor?: Cursor;
  private lastWarning?: string;
  /** An erasure is announced, but the announcement may be lost, so this is also checked regularly. */
  private nextRemovalAt = 0;

  constructor(
    private readonly database: Database,
    private readonly bus: Bus,
    private readonly settings: Settings,
    private readonly telemetry: Telemetry,
  ) {}

  onApplicationBootstrap(): void {
    const { transport } = this.bus;
    if (!this.settings.feed || !(transport instanceof NatsTransport)) return;
    const stream = new FeedStream(transport.connection, this.telemetry.log);
    this.loop = new Loop('Publishing to JetStream', this.telemetry.log, () =>
      this.feed(stream).catch((error: unknown) => this.handleFailure(stream, error)),
    );
    this.bus.onNotification(({ erased }) => {
      if (erased) this.nextRemovalAt = 0;
    });
    watchdog.watched.add(this.progress);
    this.setLag(0);
    this.loop.start();
  }

  async onModuleDestroy(): Promise<void> {
    watchdog.watched.delete(this.progress);
    await this.loop?.stop();
  }

  /** False without NATS, without JetStream, and with `--no-feed`. */
  get isPublishing(): boolean {
    return this.loop !== undefined && this.lastWarning !== NO_JETSTREAM;
  }

  /** Waits a few seconds for erased streams to leave the feed. The removal goes on after that. */
  async waitUntilRemoved(ids: string[]): Promise<void> {
    const deadline = Date.now() + MAX_REMOVAL_WAIT_MS;
    while (this.isPublishing && Date.now() < deadline && (await isAnyInFeed(this.database, ids))) {
      await sleep(REMOVAL_POLL_MS);
    }
  }

  private async feed(stream: FeedStream): Promise<number> {
    if (!this.bus.transport.isConnected) return this.wait('NATS is not connected');
    if (this.bus.replicas.shareOf('history').index !== 0) {
      this.cursor = undefined;
      this.progress.confirm();
      this.setLag(0);
      return PAUSE_MS;
    }
    const cursor = await this.findCursor(stream);
    const hasMoreToRemove = await this.removeErased(stream, cursor);
    // Publish after the checkpoint that these records were read for, even if a later round has
    // advanced the cursor.
    const { checkpoint } = cursor;
    const records = await cursor.tail.readAfter(checkpoint.position, RECORDS_AT_ONCE, {
      pageBytes: memoryLimits.page,
      recordBytes: stream.maxRecordBytes,
    });
    cursor.checkpoint = await stream.publish(checkpoint, records);

    const nextWrittenAt = await cursor.tail.nextWrittenAt(cursor.checkpoint.position);
    const now = Date.now();
    this.setLag(Math.max(now - (nextWrittenAt ?? now), 0) / 1000);
    if (records.length > 0 || nextWrittenAt === undefined) {
      this.progress.confirm();
      if (this.lastWarning) this.telemetry.log.info('The event feed goes on');
      this.lastWarning = undefined;
    } else {
      this.progress.expect(HELD_BACK);
      if (watchdog.isStuck(this.progress)) this.warn(HELD_BACK);
    }
    return hasMoreToRemove || cursor.tail.hasMoreAfter(cursor.checkpoint.position) ? 0 : PAUSE_MS;
  }

  /**
   * It runs between two publications, so no record that was read before its erasure is published
   * afterwards. Returns whether more may be left.
   */
  private async removeErased(stream: FeedStream, cursor: Cursor): Promise<boolean> {
    if (Date.now() < this.nextRemovalAt) return false;
    this.nextRemovalAt = Date.now() + CHECK_EVERY_MS;
    const erased = await listErasedInFeed(this.database);
    if (erased.length === 0) return false;
    this.nextRemovalAt = 0;
    if (!(await stream.remove(erased.flatMap(({ positions }) => positions)))) {
      this.telemetry.log.warn(
        'The event feed has messages of 0.1.0, and is rebuilt for an erasure',
      );
      cursor.checkpoint = await stream.purge();
    }
    await markErasedFromFeed(this.database, erased);
    return true;
  }

  /** An erasure removes or rewrites records, which is no reason to rebuild the feed. */
  private async matchesLog(
    { position, hash, record }: Checkpoint,
    tail: LogTail,
  ): Promise<boolean> {
    if ((await tail.hashAt(position)) === hash) return true;
    return record !== undefined && wasErased(this.database, record.stream_id, record.last_version);
  }

  /**
   * If the feed does not match the log, as after a failover or a restore, it is rebuilt from the
   * start.
   */
  private async findCursor(stream: FeedStream): Promise<Cursor> {
    if (this.cursor && Date.now() - this.cursor.checkedAt < CHECK_EVERY_MS) return this.cursor;
    let tail = this.cursor?.tail ?? new LogTail(this.database);
    let checkpoint = await stream.open();
    if (!checkpoint || !(await this.matchesLog(checkpoint, tail))) {
      this.telemetry.log.warn('The event feed does not match the log, and is rebuilt');
      tail = new LogTail(this.database);
      checkpoint = await stream.purge();
    }
    return (this.cursor = { checkpoint, tail, checkedAt: Date.now() });
  }

  private handleFailure(stream: FeedStream, error: unknown): number {
    this.cursor = undefined;
    if (error instanceof EpochChanged) return 0;
    if (stream.wasOpened || !isUnanswered(error)) return this.wait(explainFailure(error));
    // An installation without JetStream has no feed, but is still healthy.
    this.progress.confirm();
    this.warn(NO_JETSTREAM);
    return AFTER_FAILURE_MS;
  }

  private wait(reason: string): number {
    this.cursor = undefined;
    this.progress.expect(reason);
    this.warn(reason);
    return AFTER_FAILURE_MS;
  }

  /** Warns once for each cause, so that retries do not fill the log. */
  private warn(reason: string): void {
    if (reason !== this.lastWarning) {
      this.telemetry.log.warn({ reason }, 'The event feed is waiting');
    }
    this.lastWarning = reason;
  }

  private setLag(seconds: number): void {
    // The label is the one that 0.1.0 released, which dashboards and alerts may select.
    this.telemetry.feedLagSeconds.set({ service: 'instances' }, seconds);
  }
}
