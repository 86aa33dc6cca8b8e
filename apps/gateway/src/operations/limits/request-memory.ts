import { type FairBudget, parsedSizeOf, type Release } from '@millrace/capacity';
import { limits } from '@millrace/contracts';
import { outOfMemory, Refused, requestTooLarge } from '../refusals';
import type { UploadedFile } from '../resources';
import { refuseIfTooManyValues } from './parsed-size';

/** Each stage has its own budget, so that slow uploads and long polls cannot block other requests. */
type Stage = 'arriving' | 'running' | 'waiting';

export type Budgets = Record<Stage, FairBudget>;

/** An org that has used up its share is refused at once. Any other may wait briefly for memory. */
const MAX_WAIT = { forOwnOrgMs: 0, forOthersMs: 2000 };

/** The bytes that one request holds. They count against the budget of one stage at a time. */
export class RequestMemory {
  private reservation?: Release;

  constructor(
    private readonly budgets: Budgets,
    private readonly chargedOrg: () => string,
  ) {}

  /** Replaces the current reservation. It rejects if the budget has no room in time. */
  async reserve(stage: Stage, bytes: number): Promise<void> {
    const budget = this.budgets[stage];
    const orgId = this.chargedOrg();
    const reservation =
      budget.tryReserve(orgId, bytes) ?? (await budget.reserve(orgId, bytes, MAX_WAIT));
    if (!reservation) throw new Refused(outOfMemory());
    this.release();
    this.reservation = reservation;
  }

  /** Releases the current reservation, and returns whether the budget had room for the new one. */
  tryReserve(stage: Stage, bytes: number): boolean {
    this.release();
    this.reservation = this.budgets[stage].tryReserve(this.chargedOrg(), bytes);
    return this.reservation !== undefined;
  }

  /** Applies the limits on a request's size to input that is already in memory. */
  async reserveInput(json: string, files: UploadedFile[] = []): Promise<void> {
    const fileBytes = files.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const isTooLarge = Buffer.byteLength(json) + fileBytes > limits.requestBytes;
    const refusal = isTooLarge ? requestTooLarge() : refuseIfTooManyValues([json]);
    if (refusal) throw new Refused(refusal);
    await this.reserve('running', parsedSizeOf(json) + fileBytes);
  }

  /** After this, the operation must not keep any large part of its input. */
  release(): void {
    this.reservation?.();
    this.reservation = undefined;
  }
}
