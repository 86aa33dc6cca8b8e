import { ByteBudget, FairBudget, memoryLimits, type Release } from '@millrace/capacity';

const LARGE_BYTES = 64 * 1024;
const PAGE_WAIT_LIMITS = { forOwnOrgMs: 5000, forOthersMs: 3000 };

// The services of a process share its heap, and so they share these budgets.
const requests = new ByteBudget(memoryLimits.busRequests);
const pages = new FairBudget(memoryLimits.answers);

/** Decides which requests one service has the memory for. */
export class Admission {
  private largeRequests = 0;
  private waitingForPage = 0;

  constructor(private readonly maxWaiting: number) {}

  /** Undefined if there is no room for a request of this size. */
  reserveRequest(bytes: number): Release | undefined {
    if (bytes < LARGE_BYTES) return requests.tryReserve(bytes);
    // Each service can always accept one large request. Otherwise a large request to one service
    // could use up the budget that it needs for its own call to another.
    const release =
      this.largeRequests === 0 ? requests.reserveAnyway(bytes) : requests.tryReserve(bytes);
    if (!release) return undefined;
    this.largeRequests++;
    return () => {
      this.largeRequests--;
      release();
    };
  }

  /** The size of a page is not known before it is read, so each counts as a full one. */
  async reservePage(orgId: string): Promise<Release | undefined> {
    if (this.waitingForPage >= this.maxWaiting) return undefined;
    this.waitingForPage++;
    const release = await pages.reserve(orgId, memoryLimits.page, PAGE_WAIT_LIMITS);
    this.waitingForPage--;
    return release;
  }
}
