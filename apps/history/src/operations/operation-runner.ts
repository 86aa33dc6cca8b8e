import { Bus } from '@millrace/bus';
import type { OperationTask } from '@millrace/contracts';
import { logFailure, Loop, Telemetry } from '@millrace/platform';
import {
  beginPart,
  Clocks,
  Database,
  endIfDone,
  finishPart,
  listUnfinished,
  type OperationRow,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ownsKey } from '../ownership';
import { PartExecutor } from './part-executor';

/** A new operation wakes the loop, so this only finds the work of a replica that has gone. */
const IDLE_MS = 2000;
const AFTER_FAILURE_MS = 1000;
const OPERATIONS_PER_ORG = 16;
const ORGS_AT_ONCE = 4;

/**
 * Runs operations a part at a time. An org has one part in flight, and its operations take turns, so
 * a small one is not kept waiting by a large one.
 */
@Injectable()
export class OperationRunner extends Loop {
  /** By org. */
  private readonly inFlight = new Map<string, Promise<void>>();
  /** By operation: when its last part ended, or when it may try again after a failure. */
  private readyAt = new Map<string, number>();

  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
    private readonly executor: PartExecutor,
    private readonly telemetry: Telemetry,
  ) {
    super('Running operations', telemetry.log, () => this.round());
  }

  override async stop(): Promise<void> {
    await super.stop();
    await Promise.all(this.inFlight.values());
  }

  private async round(): Promise<number> {
    const unfinished = await listUnfinished(this.database, OPERATIONS_PER_ORG);
    const own = unfinished.filter(({ org_id }) => ownsKey(this.bus, org_id));
    const readyAt = ({ id }: OperationRow): number => this.readyAt.get(id) ?? 0;
    this.readyAt = new Map(own.map((operation) => [operation.id, readyAt(operation)]));
    for (const operation of own.sort((a, b) => readyAt(a) - readyAt(b))) {
      const { org_id: orgId } = operation;
      if (this.inFlight.size >= ORGS_AT_ONCE || readyAt(operation) > performance.now()) break;
      if (!this.inFlight.has(orgId)) this.inFlight.set(orgId, this.takeTurn(operation));
    }
    return own.length > 0 ? AFTER_FAILURE_MS : IDLE_MS;
  }

  private async takeTurn(operation: OperationRow): Promise<void> {
    const isDone = await this.runPart(operation).catch((error: unknown) => {
      const log = this.telemetry.log.child({ operationId: operation.id });
      logFailure(log, error, 'A part of an operation failed, and will be tried again');
      return false;
    });
    this.readyAt.set(operation.id, performance.now() + (isDone ? 0 : AFTER_FAILURE_MS));
    this.inFlight.delete(operation.org_id);
    this.wake();
  }

  /** Returns false if some of the part's instances must be tried again. */
  private async runPart(operation: OperationRow): Promise<boolean> {
    const part = await beginPart(this.database, operation.id);
    const task = part && (JSON.parse(part.task) as OperationTask);
    const result = part && task && (await this.executor.run(operation, task, part));
    const now = await this.clocks.now(operation.org_id);
    await this.database.transaction(async (sql) => {
      if (part && result) await finishPart(sql, part, result);
      await endIfDone(sql, operation.id, now);
    });
    return !result?.remaining.length;
  }
}
