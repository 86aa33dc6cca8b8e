import type { Refusal } from '@millrace/contracts';
import { refusalFor, type Telemetry } from '@millrace/platform';
import {
  type Clocks,
  findOrgOfStream,
  insertQuarantine,
  isConflict,
  isServerFault,
  type Sql,
} from '@millrace/store';
import type { StreamState } from './kinds';
import type { OperationQueue } from './operation-queue';
import { type Cause, processingFailed, START_FAILED, unreadableHistory } from './quarantine';
import { UnreadableStream } from './stream';
import type { Failed } from './unit-of-work';

const MAX_CONFLICTS = 20;

/** Handles failed operations. Each method returns the operations that must run again. */
export class Recovery<State extends StreamState> {
  constructor(
    private readonly sql: Sql,
    private readonly clocks: Clocks,
    private readonly telemetry: Telemetry,
  ) {}

  async recover({
    id,
    attempted,
    rest,
    error,
    unit,
  }: Failed<State>): Promise<OperationQueue<State>> {
    const queue = [...attempted, ...rest];
    if (error instanceof UnreadableStream) return this.recoverLoad(id, queue, error);
    if (isConflict(error) && attempted.every(({ item }) => item.conflicts < MAX_CONFLICTS)) {
      this.telemetry.conflicts.inc({ service: unit.kind.service }, attempted.length);
      for (const { item } of attempted) item.conflicts++;
      return queue;
    }
    const refusal = refusalFor(this.telemetry.log.child({ streamId: id }), error);
    if (!isDefect(refusal, error)) {
      for (const waiting of queue) waiting.resolve(refusal);
      return [];
    }
    // One of these operations has hit a defect. Each runs again by itself, so that only that one
    // fails.
    if (attempted.length > 1) {
      for (const { item } of attempted) item.runsSingly = true;
      return queue;
    }
    for (const waiting of attempted) {
      waiting.item.hasFailed = true;
      waiting.resolve(refusal);
    }
    return rest;
  }

  recoverLoad(
    id: string,
    queue: OperationQueue<State>,
    error: unknown,
  ): Promise<OperationQueue<State>> {
    if (!(error instanceof UnreadableStream)) return Promise.resolve(this.fail(id, queue, error));
    return this.quarantine(id, queue, unreadableHistory(id, error.message));
  }

  /**
   * Handles a stream whose attempts are used up: a start is refused, and any other stream is
   * quarantined.
   */
  async giveUp(id: string, queue: OperationQueue<State>): Promise<OperationQueue<State>> {
    const [first, ...rest] = queue;
    if (!first?.item.operation.isNew) return this.quarantine(id, queue, processingFailed(id));
    this.telemetry.log.error({ streamId: id }, START_FAILED.problem.message);
    first.resolve(START_FAILED);
    return rest;
  }

  /** Quarantines the stream. Its operations run again, and then get the answers of a quarantine. */
  private async quarantine(
    id: string,
    queue: OperationQueue<State>,
    cause: Cause,
  ): Promise<OperationQueue<State>> {
    try {
      const orgId = await findOrgOfStream(this.sql, id);
      if (orgId === undefined) throw new Error(cause.message);
      const entry = { id, org_id: orgId, ...cause, since: await this.clocks.now(orgId) };
      if (await insertQuarantine(this.sql, entry)) {
        this.telemetry.log.error({ streamId: id, orgId, code: cause.code }, cause.message);
      }
    } catch (error) {
      return this.fail(id, queue, error);
    }
    for (const { item } of queue) {
      item.operation.ignoresQuarantine = false;
      // This makes the loader ignore a known head, with which it would skip the quarantine check.
      item.conflicts++;
    }
    return queue;
  }

  private fail(id: string, queue: OperationQueue<State>, error: unknown): OperationQueue<State> {
    const refusal = refusalFor(this.telemetry.log.child({ streamId: id }), error);
    for (const waiting of queue) {
      waiting.item.hasFailed = isDefect(refusal, error);
      waiting.resolve(refusal);
    }
    return [];
  }
}

/** Only a failure that the stream itself has caused counts towards its quarantine. */
function isDefect({ problem }: Refusal, error: unknown): boolean {
  return problem.kind === 'internal' && !isServerFault(error);
}
