import { memoryLimits } from '@millrace/capacity';
import { type api, ok, refuse, type Result } from '@millrace/contracts';
import { onceEach } from '@millrace/outbox';
import { CrashGuard, Telemetry } from '@millrace/platform';
import { Database, findRecords, insertEvaluations } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { DEFERRED, EvaluationBatch } from './evaluation-batch';
import { type Evaluated, Evaluator, type Question } from './evaluator';

/** What a receipt holds of an evaluation. One of 0.1.0 holds all of it, so also the id. */
type Reference = Pick<api.Evaluation, 'id'>;

type Answers = Map<Question, Result<Evaluated>>;

const KEEPS_CRASHING = refuse(
  'unprocessable',
  'DECISION_FAILED',
  'Evaluating it has ended the decisions service repeatedly. Its heap may be too small.',
);

/** One mark stands for all the questions of an instance. */
function markOf({ caller, origin }: Question): string | undefined {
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

  /** Evaluating is pure, so it is done before the transaction, which keeps only the first of each. */
  async evaluate(questions: Question[]): Promise<Result<api.Evaluation>[]> {
    const answers = await this.evaluateGuarded(questions);
    const references = await onceEach(this.database, questions, async (sql, fresh) => {
      const own = fresh.map((question) => answers.get(question) ?? DEFERRED);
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

  /** A redelivered question may be what ended the last process. */
  private async evaluateGuarded(questions: Question[]): Promise<Answers> {
    const run = (share: Question[]): Promise<Answers> =>
      new EvaluationBatch(share, this.evaluator, this.telemetry.log).run();
    const marks = [...new Set(questions.flatMap((question) => markOf(question) ?? []))];
    const suspects = await this.guard.mark(marks);
    const answers = await run(questions.filter((each) => !suspects.has(markOf(each) ?? '')));
    await this.guard.clear(marks.filter((mark) => !suspects.has(mark)));

    for (const mark of suspects) {
      const share = questions.filter((question) => markOf(question) === mark);
      const own: Answers = await this.guard.alone(mark, async (isExhausted) =>
        isExhausted ? new Map(share.map((question) => [question, KEEPS_CRASHING])) : run(share),
      );
      await this.guard.clear([mark]);
      for (const [question, answer] of own) answers.set(question, answer);
    }
    return answers;
  }

  /** As many of these records as fit into a page. */
  private async read(ids: string[]): Promise<api.Evaluation[]> {
    if (ids.length === 0) return [];
    const rows = await findRecords(this.database, ids, memoryLimits.page);
    return rows.map(({ record }) => JSON.parse(record) as api.Evaluation);
  }
}
