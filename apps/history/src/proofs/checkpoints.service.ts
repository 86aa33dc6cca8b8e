import { CheckpointSigner } from '@millrace/audit';
import { Bus } from '@millrace/bus';
import { logFailure, Loop, Telemetry } from '@millrace/platform';
import { Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ownsKey } from '../ownership';
import { Signing } from '../signing';

const PAUSE_MS = 1000;
const LOG_EVERY_MS = 60_000;

/** Signs the log's new records, if there is a signing key. */
@Injectable()
export class CheckpointsService extends Loop {
  private readonly signer?: CheckpointSigner;
  private unlogged?: { number: number; digest: string };
  private nextLogAt = 0;

  constructor(
    database: Database,
    { key }: Signing,
    private readonly bus: Bus,
    private readonly telemetry: Telemetry,
  ) {
    super('Signing checkpoints', telemetry.log, () => this.round());
    this.signer = key && new CheckpointSigner(database, key);
  }

  override start(): void {
    if (this.signer) super.start();
  }

  /** The other services of this process have stopped by now, so their last records are signed. */
  override async stop(): Promise<void> {
    await super.stop();
    this.nextLogAt = 0;
    await this.sign().catch((error: unknown) =>
      logFailure(this.telemetry.log, error, 'The last records are not signed yet'),
    );
  }

  private async round(): Promise<number> {
    return ownsKey(this.bus, 'checkpoints') && (await this.sign()) ? 0 : PAUSE_MS;
  }

  /** Returns whether more records wait. */
  private async sign(): Promise<boolean> {
    if (!this.signer) return false;
    const { log } = this.telemetry;
    const { added, foundGap, hasMore } = await this.signer.signNext();
    if (foundGap) log.error('Signed checkpoints were removed from the database');
    this.unlogged = added ?? this.unlogged;
    if (this.unlogged && Date.now() >= this.nextLogAt) {
      // The service's log is outside the database, so this digest can show that the chain was cut.
      log.info(
        { number: this.unlogged.number, digest: this.unlogged.digest },
        'Signed a checkpoint',
      );
      this.unlogged = undefined;
      this.nextLogAt = Date.now() + LOG_EVERY_MS;
    }
    return hasMore;
  }
}
