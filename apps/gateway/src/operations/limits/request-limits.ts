import { FairBudget, memoryLimits } from '@millrace/capacity';
import { type Refusal, refuse } from '@millrace/contracts';
import { stopping } from '../refusals';
import type { Budgets } from './request-memory';

/** The limits that all requests share: how many may be open, and how many bytes they may hold. */
export class RequestLimits {
  readonly budgets: Budgets = {
    arriving: new FairBudget(memoryLimits.httpRequests),
    running: new FairBudget(memoryLimits.httpRequests),
    waiting: new FairBudget(memoryLimits.httpRequests),
  };
  private openRequests = 0;
  private isStopping = false;

  constructor(private readonly maxOpenRequests: number) {}

  /** The request counts as open until the returned function is called, which must happen once. */
  countOpenRequest(): () => void {
    this.openRequests++;
    return () => void this.openRequests--;
  }

  /** For a request that is already counted. `headroom` raises the limit for it. */
  refuseIfBusy(headroom = 0): Refusal | undefined {
    if (this.isStopping) return stopping();
    if (this.openRequests <= this.maxOpenRequests + headroom) return undefined;
    return refuse('overloaded', 'OVERLOADED', 'Too many requests are open. Try again shortly.');
  }

  stopAdmitting(): void {
    this.isStopping = true;
  }
}
