import { refusalFor, type Telemetry } from '@millrace/platform';
import {
  type Clocks,
  findOrgOfStream,
  insertQuarantine,
  isConflict,
  type Sql,
} from '@millrace/store';
import type { StreamState } from './kinds';
import type { Queue } from './operation-queue';
import { type Cause, processingFailed, START_FAILED, unreadableHistory } from './quarantine';
import { UnreadableStream } from './stream';
import type { Failed } from './unit-of-work';

const MAX_CONFLICTS = 20;

/** Decides what becomes of turns that have failed. Each method gives those that are to run again. */
export class Recovery<State extends StreamState> {
  constructor(
    private readonly sql: Sql,
    private readonly clocks: Clocks,
    private readonly telemetry: Telemetry,
  ) {}

  async recover({ id, taken, rest, error, draft }: Failed<State>): Promise<Queue<State>> {
    const queue = [...taken, ...rest];
    if (error instanceof UnreadableStream) return this.recoverLoad(id, queue, error);
    if (isConflict(error) && taken.every(({ item }) => item.conflicts < MAX_CONFLICTS)) {
      this.telemetry.conflicts.inc({ service: draft.kind.service }, taken.length);
      for (const { item } of taken) item.conflicts++;
      return queue;
    }
    const refusal = refusalFor(this.telemetry.log.child({ streamId: id }), error);
    if (refusal.problem.kind !== 'internal') {
      for (const waiting of queue) waiting.resolve(refusal);
      return [];
    }
    // One of these turns cannot be taken. Each is tried by itself, so that only that one fails.
    if (taken.length > 1) {
      for (const { item } of taken) item.runsSingly = true;
      return queue;
    }
    for (const waiting of taken) {
      waiting.item.hasFailed = true;
      waiting.resolve(refusal);
    }
    return rest;
  }

  recoverLoad(id: string, queue: Queue<State>, error: unknown): Promise<Queue<State>> {
    if (!(error instanceof UnreadableStream)) return Promise.resolve(this.fail(id, queue, error));
    return this.quarantine(id, queue, unreadableHistory(id, error.message));
  }

  /** For a stream whose attempts are used up. */
  async giveUp(id: string, queue: Queue<State>): Promise<Queue<State>> {
    const [first, ...rest] = queue;
    if (!first?.item.turn.isNew) return this.quarantine(id, queue, processingFailed(id));
    this.telemetry.log.error({ streamId: id }, START_FAILED.problem.message);
    first.resolve(START_FAILED);
    return rest;
  }

  /** The turns run again, and are then answered as for any stream in quarantine. */
  private async quarantine(id: string, queue: Queue<State>, cause: Cause): Promise<Queue<State>> {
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
      item.turn.ignoresQuarantine = false;
      // What the turn knew of the head would pass the quarantine by.
      item.conflicts++;
    }
    return queue;
  }

  private fail(id: string, queue: Queue<State>, error: unknown): Queue<State> {
    const refusal = refusalFor(this.telemetry.log.child({ streamId: id }), error);
    for (const waiting of queue) {
      waiting.item.hasFailed = refusal.problem.kind === 'internal';
      waiting.resolve(refusal);
    }
    return [];
  }
}
