import { memoryLimits } from '@millrace/capacity';
import { type api, ok, refuse, type Result } from '@millrace/contracts';
import { onceEach } from '@millrace/outbox';
import { CrashGuard, Telemetry } from '@millrace/platform';
import { Database, findRecords, insertEvaluations } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { DEFERRED, EvaluationBatch } from './evaluation-batch';
import { type Evaluated, Evaluator, type EvaluationRequest } from './evaluator';

/**
 * What an idempotency record holds of an evaluation. Records of 0.1.0 hold all fields, including
 * the id.
 */
type Reference = Pick<api.Evaluation, 'id'>;

type Answers = Map<EvaluationRequest, Result<Evaluated>>;

const KEEPS_CRASHING = refuse(
  'unprocessable',
  'DECISION_FAILED',
  'Evaluating it has ended the decisions service repeatedly. Its heap may be too small.',
);

/** The crash guard tracks all the requests of an instance under one id. */
function attemptIdOf({ caller, origin }: EvaluationRequest): string | undefined {
  return caller.isRedelivery && origin ? `decisions of ${origin.instanceId}` : undefined;
}

@Injectable()
export class EvaluationsService {
  private readonly guard: CrashGuard;

  constructor(
    private readonly database: Database,
    private readonly evaluator: Evaluator,
    private readonly telemetry: Telemetry,
  ) {
    this.guard = new CrashGuard(database);
  }

  /**
   * Evaluation is pure, so it runs before the transaction, which discards the results of repeats.
   */
  async evaluate(requests: EvaluationRequest[]): Promise<Result<api.Evaluation>[]> {
    const answers = await this.evaluateGuarded(requests);
    const references = await onceEach(this.database, requests, async (sql, fresh) => {
      const own = fresh.map((request) => answers.get(request) ?? DEFERRED);
      const rows = own.flatMap((answer) => (answer.ok ? answer.value.row : []));
      await insertEvaluations(sql, rows);
      return own.map((answer) => (answer.ok ? ok<Reference>({ id: answer.value.row.id }) : answer));
    });

    const evaluations = new Map<string, api.Evaluation>();
    for (const answer of answers.values()) {
      if (answer.ok) evaluations.set(answer.value.row.id, answer.value.evaluation);
    }
    const ids = references.flatMap((reference) => (reference.ok ? reference.value.id : []));
    const repeats = ids.filter((id) => !evaluations.has(id));
    for (const evaluation of await this.read(repeats)) evaluations.set(evaluation.id, evaluation);

    return references.map((reference) => {
      if (!reference.ok) return reference;
      const evaluation = evaluations.get(reference.value.id);
      return evaluation ? ok(evaluation) : DEFERRED;
    });
  }

  /** A redelivered request may be the one that crashed the previous process. */
  private async evaluateGuarded(requests: EvaluationRequest[]): Promise<Answers> {
    const run = (group: EvaluationRequest[]): Promise<Answers> =>
      new EvaluationBatch(group, this.evaluator, this.telemetry.log).run();
    const attemptIds = [...new Set(requests.flatMap((request) => attemptIdOf(request) ?? []))];
    const suspects = await this.guard.mark(attemptIds);
    const answers = await run(requests.filter((each) => !suspects.has(attemptIdOf(each) ?? '')));
    await this.guard.clear(attemptIds.filter((attemptId) => !suspects.has(attemptId)));

    for (const attemptId of suspects) {
      const group = requests.filter((request) => attemptIdOf(request) === attemptId);
      const own: Answers = await this.guard.alone(attemptId, async (isExhausted) =>
        isExhausted ? new Map(group.map((request) => [request, KEEPS_CRASHING])) : run(group),
      );
      await this.guard.clear([attemptId]);
      for (const [request, answer] of own) answers.set(request, answer);
    }
    return answers;
  }

  /** Reads as many of these evaluations as fit into a page. */
  private async read(ids: string[]): Promise<api.Evaluation[]> {
    if (ids.length === 0) return [];
    const rows = await findRecords(this.database, ids, memoryLimits.page);
    return rows.map(({ record }) => JSON.parse(record) as api.Evaluation);
  }
}
