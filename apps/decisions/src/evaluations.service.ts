import { memoryLimits } from '@millrace/capacity';
import { type api, ok, type Result } from '@millrace/contracts';
import { Telemetry } from '@millrace/service';
import { Database, findRecords, insertEvaluations, onceEach } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { DEFERRED, EvaluationBatch } from './evaluation-batch';
import { Evaluator, type Question } from './evaluator';

/** What a receipt holds of an evaluation. One of 0.1.0 holds all of it, so also the id. */
type Reference = Pick<api.Evaluation, 'id'>;

@Injectable()
export class EvaluationsService {
  constructor(
    private readonly database: Database,
    private readonly evaluator: Evaluator,
    private readonly telemetry: Telemetry,
  ) {}

  /** Evaluating is pure, so it is done before the transaction, which keeps only the first of each. */
  async evaluate(questions: Question[]): Promise<Result<api.Evaluation>[]> {
    const answers = await new EvaluationBatch(questions, this.evaluator, this.telemetry.log).run();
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

  /** As many of these records as fit into a page. */
  private async read(ids: string[]): Promise<api.Evaluation[]> {
    if (ids.length === 0) return [];
    const rows = await findRecords(this.database, ids, memoryLimits.page);
    return rows.map(({ record }) => JSON.parse(record) as api.Evaluation);
  }
}
