import { ByteBudget, memoryLimits, type Release } from '@millrace/capacity';
import { limits, type Refusal, refuse } from '@millrace/contracts';

/** One budget for the process: each answer is copied as text on its way to the caller. */
const budget = new ByteBudget(memoryLimits.answers);

/** Enough for a bulk request to show all that it has brought. */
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

  /** The bytes stay reserved until the answer has been handed on. */
  static async during<T>(work: (answer: AnswerBudget) => Promise<T>): Promise<T> {
    const answer = new AnswerBudget();
    try {
      return await work(answer);
    } finally {
      if (answer.releases.length > 0) setImmediate(() => answer.release());
    }
  }

  /** Gives a refusal if there is no room for so many more bytes. */
  reserve(bytes: number): Refusal | undefined {
    const release = this.bytes < MAX_ANSWER_BYTES && budget.tryReserve(bytes);
    if (!release) return NO_ROOM;
    this.keep(bytes, release);
    return undefined;
  }

  /** For what a command has added. It is decided already, and cannot be refused. */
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
