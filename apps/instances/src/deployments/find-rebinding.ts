import {
  bindsToDeployment,
  type Candidate,
  type Member,
  planRebinding,
  planVersion,
  type Rebinding,
} from '@millrace/deployment';
import { type DefinitionRow, findDeployedWith, type Sql } from '@millrace/store';
import type { CheckedDeployment } from './check-deployment';

/** Reads what the unchanged callers of a deployment are bound to, for `planRebinding`. */
export async function findRebinding(
  sql: Sql,
  { candidates }: CheckedDeployment,
  latest: DefinitionRow[],
): Promise<Rebinding> {
  const latestByKey = new Map(latest.map((each) => [`${each.kind} ${each.key}`, each]));
  const unchanged = new Map<Candidate, string>();
  const byDeployment = new Map<string, Member[]>();
  const byCaller = new Map<string, Member[]>();
  for (const candidate of candidates) {
    const plan = planVersion(
      latestByKey.get(`${candidate.kind} ${candidate.key}`),
      candidate.digest,
    );
    if (plan.isNew) continue;
    const { id, deployment_id } = plan.unchanged;
    unchanged.set(candidate, id);
    if (!bindsToDeployment(candidate)) continue;
    const members = byDeployment.get(deployment_id) ?? (await findDeployedWith(sql, deployment_id));
    byDeployment.set(deployment_id, members);
    byCaller.set(id, members);
  }
  return planRebinding(candidates, unchanged, (id) => byCaller.get(id) ?? []);
}
