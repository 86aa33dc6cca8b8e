import { setTimeout as sleep } from 'node:timers/promises';
import { memoryLimits, TimeSlice } from '@millrace/capacity';
import { UnusableDefinition } from '@millrace/catalog';
import { ok, type Refusal, refuse, type Result } from '@millrace/contracts';
import { MissingSharedValue } from '@millrace/event-store';
import { logFailure, refusalFor } from '@millrace/platform';
import type { Logger } from 'pino';
import type { Evaluated, Evaluator, Question, Resolved } from './evaluator';

const LONGEST_BATCH_MS = 1000;
const LONGEST_WAIT_FOR_MODEL_MS = 500;

export const DEFERRED = refuse(
  'overloaded',
  'OVERLOADED',
  'There was no room for this evaluation in its batch. Send it again.',
);

/** Evaluates the questions of one request, as far as its time and its bytes reach. */
export class EvaluationBatch {
  private readonly decisions = new Map<string, Result<Resolved>>();

  constructor(
    private readonly questions: readonly Question[],
    private readonly evaluator: Evaluator,
    private readonly log: Logger,
  ) {}

  /** A question that is not in the result was deferred. At least one is always answered. */
  async run(): Promise<Map<Question, Result<Evaluated>>> {
    await this.resolveDecisions();
    const answers = new Map<Question, Result<Evaluated>>();
    const allowance = new TimeSlice(LONGEST_BATCH_MS);
    const slice = new TimeSlice();
    let bytes = 0;
    for (const question of interleaveInstances(this.questions)) {
      const decision = this.decisions.get(bindingOf(question));
      if (!decision) continue;
      const answer = decision.ok ? await this.evaluate(question, decision.value) : decision;
      answers.set(question, answer);
      if (answer.ok) bytes += answer.value.row.record.length;
      if (bytes >= memoryLimits.page || allowance.isOver) break;
      await slice.yieldIfOver();
    }
    return answers;
  }

  /** A large model that is still being compiled does not hold up the questions for the others. */
  private async resolveDecisions(): Promise<void> {
    const distinct = new Map(this.questions.map((question) => [bindingOf(question), question]));
    const lookups = [...distinct].map(async ([binding, question]) => {
      const decision = await this.evaluator.resolve(question).catch((error) => this.refusal(error));
      this.decisions.set(binding, decision);
    });
    if (lookups.length > 0) await Promise.race(lookups);
    if (this.decisions.size === lookups.length) return;
    const patience = sleep(LONGEST_WAIT_FOR_MODEL_MS, undefined, { ref: false });
    await Promise.race([Promise.all(lookups), patience]);
  }

  private evaluate(question: Question, decision: Resolved): Promise<Result<Evaluated>> {
    return this.evaluator.evaluate(question, decision).then(ok, (error) => this.refusal(error));
  }

  /** Damaged data gets a final refusal, which becomes an incident. Anything else is tried again. */
  private refusal(error: unknown): Refusal {
    const isDamage = error instanceof UnusableDefinition || error instanceof MissingSharedValue;
    if (!isDamage) return refusalFor(this.log, error);
    logFailure(this.log, error, 'A decision cannot be evaluated');
    return refuse('unprocessable', 'DECISION_FAILED', error.message);
  }
}

function bindingOf({ caller, decision }: Question): string {
  return JSON.stringify([caller.orgId, decision]);
}

/** Each instance's first question, then each one's second, so that a fan-out defers only itself. */
function interleaveInstances(questions: readonly Question[]): Question[] {
  const counts = new Map<string | undefined, number>();
  const rounds: Question[][] = [];
  for (const question of questions) {
    const round = counts.get(question.origin?.instanceId) ?? 0;
    counts.set(question.origin?.instanceId, round + 1);
    (rounds[round] ??= []).push(question);
  }
  return rounds.flat();
}
