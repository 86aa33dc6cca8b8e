import { ByteBudget, memoryLimits, type Release } from '@millrace/capacity';
import { limits, type Refusal, refuse } from '@millrace/contracts';

/** One budget for the process: each answer is copied as text on its way to the caller. */
const budget = new ByteBudget(memoryLimits.answers);

/** Enough for the answer to a bulk request to include all the data that the request sent. */
const MAX_ANSWER_BYTES = 3 * limits.requestBytes;

const NO_ROOM = refuse(
  'overloaded',
  'OVERLOADED',
  'The server is sending all the large answers that it has room for. Try again shortly.',
);

/** The bytes of instances and variables that the answer to one request holds. */
export class AnswerBudget {
  bytes = 0;
  private readonly releases: Release[] = [];

  /** The bytes stay reserved until the answer has been passed to the bus. */
  static async during<T>(work: (answer: AnswerBudget) => Promise<T>): Promise<T> {
    const answer = new AnswerBudget();
    try {
      return await work(answer);
    } finally {
      if (answer.releases.length > 0) setImmediate(() => answer.release());
    }
  }

  /** Returns a refusal if the additional bytes do not fit. */
  reserve(bytes: number): Refusal | undefined {
    const release = this.bytes < MAX_ANSWER_BYTES && budget.tryReserve(bytes);
    if (!release) return NO_ROOM;
    this.keep(bytes, release);
    return undefined;
  }

  /** For bytes that a command has added. The command is already decided, so this cannot refuse. */
  add(bytes: number): void {
    if (bytes > 0) this.keep(bytes, budget.reserveAnyway(bytes));
  }

  private keep(bytes: number, release: Release): void {
    this.bytes += bytes;
    this.releases.push(release);
  }

  private release(): void {
    for (const release of this.releases) release();
  }
}
