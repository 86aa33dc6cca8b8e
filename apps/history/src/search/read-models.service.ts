import { Bus } from '@millrace/bus';
import { waitAtMost } from '@millrace/capacity';
import { ok, PROJECTOR_KEY, refuse, type Result } from '@millrace/contracts';
import { Loop, refusalFor, Telemetry } from '@millrace/platform';
import { Projector, Stopped } from '@millrace/read-models';
import { Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ownsKey } from '../ownership';

/** The longer the pause, the more instances begin and end in it, and are written only once. */
const PAUSE_MS = 10_000;
/** Well below the timeout of a call on the bus. */
const MAX_WAIT_MS = 15_000;

const CATCHING_UP = refuse(
  'unavailable',
  'HISTORY_CATCHING_UP',
  'The history service is still reading the log, so its answer could miss recent changes. Try again shortly.',
);

/** Keeps the read models up to date: now and then in the background, and at once for a query. */
@Injectable()
export class ReadModelsService extends Loop {
  private readonly projector: Projector;

  constructor(
    database: Database,
    private readonly bus: Bus,
    private readonly telemetry: Telemetry,
  ) {
    super('Building the read models', telemetry.log, () => this.project());
    this.projector = new Projector(database, telemetry.log);
    this.resetLag();
    bus.onNotification(({ erased }) => erased && this.projector.forget(erased));
  }

  override async stop(): Promise<void> {
    await Promise.all([this.projector.stop(), super.stop()]);
  }

  /** Succeeds once the read models hold every write of the org that was committed before the call. */
  async catchUp(orgId: string): Promise<Result<null>> {
    let result: Result<null> = CATCHING_UP;
    const work = this.projector.catchUp({ orgId }).then(
      () => void (result = ok(null)),
      (error: unknown) => {
        if (!(error instanceof Stopped)) result = refusalFor(this.telemetry.log, error);
      },
    );
    await waitAtMost(work, MAX_WAIT_MS);
    return result;
  }

  private async project(): Promise<number> {
    try {
      if (ownsKey(this.bus, PROJECTOR_KEY)) {
        await this.projector.catchUp({ onProgress: () => this.noteProgress() });
      }
      this.resetLag();
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
    }
    return PAUSE_MS;
  }

  /** The gauge grows by itself until it is set again. */
  private resetLag(): void {
    this.telemetry.historyLagSeconds.set({ service: 'history' }, 0);
  }
}
