import type { api } from '@millrace/contracts';
import { entities, type EvaluationRow } from './entities';
import type { Sql } from './sql/sql';
import { Statement } from './sql/statement';

const { seq, ...columns } = entities.evaluations.columns;

export function insertEvaluations(
  sql: Sql,
  evaluations: { orgId: string; evaluation: api.Evaluation }[],
): Promise<void> {
  const rows = evaluations.map(({ orgId, evaluation }) => ({
    id: evaluation.id,
    org_id: orgId,
    decision_key: evaluation.decision_key,
    instance_id: evaluation.instance_id,
    record: JSON.stringify(evaluation),
  }));
  return new Statement().insert({ name: 'evaluations', columns }, rows).run(sql);
}

export async function findEvaluation(
  sql: Sql,
  orgId: string,
  id: string,
): Promise<EvaluationRow | undefined> {
  const text = 'SELECT * FROM evaluations WHERE org_id = $1 AND id = $2';
  const [evaluation] = await sql.query<EvaluationRow>(text, [orgId, id]);
  return evaluation;
}
