import { setTimeout as sleep } from 'node:timers/promises';
import { memoryLimits, TimeSlice } from '@millrace/capacity';
import { UnusableDefinition } from '@millrace/catalog';
import { ok, type Refusal, refuse, type Result } from '@millrace/contracts';
import { MissingSharedValue } from '@millrace/event-store';
import { logFailure, refusalFor } from '@millrace/platform';
import type { Logger } from 'pino';
import type { Evaluated, Evaluator, EvaluationRequest, Resolved } from './evaluator';

const LONGEST_BATCH_MS = 1000;
const LONGEST_WAIT_FOR_MODEL_MS = 500;

export const DEFERRED = refuse(
  'overloaded',
  'OVERLOADED',
  'There was no room for this evaluation in its batch. Send it again.',
);

/** Evaluates the requests of one bus message, until its time limit or byte limit is reached. */
export class EvaluationBatch {
  private readonly decisions = new Map<string, Result<Resolved>>();

  constructor(
    private readonly requests: readonly EvaluationRequest[],
    private readonly evaluator: Evaluator,
    private readonly log: Logger,
  ) {}

  /** A request that is missing from the result was deferred. At least one is always answered. */
  async run(): Promise<Map<EvaluationRequest, Result<Evaluated>>> {
    await this.resolveDecisions();
    const answers = new Map<EvaluationRequest, Result<Evaluated>>();
    const timeLimit = new TimeSlice(LONGEST_BATCH_MS);
    const slice = new TimeSlice();
    const withScripts: Promise<void>[] = [];
    let bytes = 0;
    for (const request of interleaveInstances(this.requests)) {
      const decision = this.decisions.get(bindingOf(request));
      if (!decision) continue;
      const answered = decision.ok
        ? this.evaluate(request, decision.value)
        : Promise.resolve(decision);
      const kept = answered.then((answer) => {
        // An evaluation with scripts may end after the batch is full.
        if (bytes < memoryLimits.page) answers.set(request, answer);
        if (answer.ok) bytes += answer.value.row.record.length;
      });
      // Scripts run in another thread, so the batch waits for them together.
      if (decision.ok && decision.value.model.hasScripts) withScripts.push(kept);
      else await kept;
      if (bytes >= memoryLimits.page || timeLimit.isOver) break;
      await slice.yieldIfOver();
    }
    await Promise.all(withScripts);
    return answers;
  }

  /** A large model that is still compiling does not delay the requests for other models. */
  private async resolveDecisions(): Promise<void> {
    const distinct = new Map(this.requests.map((request) => [bindingOf(request), request]));
    const lookups = [...distinct].map(async ([binding, request]) => {
      const decision = await this.evaluator.resolve(request).catch((error) => this.refusal(error));
      this.decisions.set(binding, decision);
    });
    if (lookups.length > 0) await Promise.race(lookups);
    if (this.decisions.size === lookups.length) return;
    const timeout = sleep(LONGEST_WAIT_FOR_MODEL_MS, undefined, { ref: false });
    await Promise.race([Promise.all(lookups), timeout]);
  }

  private evaluate(request: EvaluationRequest, decision: Resolved): Promise<Result<Evaluated>> {
    return this.evaluator.evaluate(request, decision).then(
      (evaluated) => (evaluated ? ok(evaluated) : DEFERRED),
      (error) => this.refusal(error),
    );
  }

  /** Damaged data gets a final refusal, which becomes an incident. Anything else is tried again. */
  private refusal(error: unknown): Refusal {
    const isDamage = error instanceof UnusableDefinition || error instanceof MissingSharedValue;
    if (!isDamage) return refusalFor(this.log, error);
    logFailure(this.log, error, 'A decision cannot be evaluated');
    return refuse('unprocessable', 'DECISION_FAILED', error.message);
  }
}

function bindingOf({ caller, decision }: EvaluationRequest): string {
  return JSON.stringify([caller.orgId, decision]);
}

/**
 * Orders the requests round-robin by instance, so that a large fan-out delays only its own
 * instance.
 */
function interleaveInstances(requests: readonly EvaluationRequest[]): EvaluationRequest[] {
  const counts = new Map<string | undefined, number>();
  const rounds: EvaluationRequest[][] = [];
  for (const request of requests) {
    const round = counts.get(request.origin?.instanceId) ?? 0;
    counts.set(request.origin?.instanceId, round + 1);
    (rounds[round] ??= []).push(request);
  }
  return rounds.flat();
}
