import { isDeepStrictEqual } from 'node:util';
import { isClusterId } from '@millrace/contracts';
import {
  type ClusterRow,
  Clocks,
  copyRecordsAside,
  type Database,
  discardCluster,
  discardInstance,
  findOpenCluster,
  guardLog,
  insertQuarantine,
  isConflict,
  isLockTimeout,
  LOCK_MAINTENANCE,
  lockCancellation,
  moveOutboxAside,
  projectAgain,
  rangeOfStream,
  readStreamEnd,
  releaseQuarantine,
  type Sql,
  truncateStream,
  unguardLog,
} from '@millrace/store';
import { auditRows } from '../row-audit';
import { signReset } from '../signing/checkpoints';
import type { SigningKey } from '../signing/keys';
import { planSalvage, type SalvagePlan } from './plan';
import { reportOf, type Salvaged } from './report';
import { type EffectPreparer, prepareResending, resend, SALVAGE_ACTOR } from './resend';

const MAX_ATTEMPTS = 5;

export interface SalvageOptions {
  decisionRequests: EffectPreparer;
  dryRun?: boolean;
  /** Without it, the signed checkpoints will report the stream as cut short. */
  signingKey?: SigningKey;
}

/**
 * A command or a cancellation changed the stream after the plan was made and before the lock was
 * taken.
 */
class StreamChanged extends Error {}

/**
 * Cuts one damaged stream back to its valid records, in one transaction. The stream is replayed
 * first, so other commands wait only while its rows are written. Call `correctStatistics`
 * afterwards.
 */
export async function salvage(
  database: Database,
  id: string,
  options: SalvageOptions,
): Promise<Salvaged | 'sound' | 'unknown'> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await database.transaction(
        async (sql) => {
          const plan = await planSalvage(sql, id);
          if (typeof plan === 'string') return plan;
          if (options.dryRun) return reportOf(plan);
          await executePlan(sql, plan, options);
          await projectAgain(sql, id);
          if (options.signingKey) await signReset(sql, options.signingKey, [id]);
          return reportOf(plan);
        },
        options.dryRun ? 'BEGIN READ ONLY' : `BEGIN; ${LOCK_MAINTENANCE}`,
      );
    } catch (error) {
      const isTransient =
        error instanceof StreamChanged || isConflict(error) || isLockTimeout(error);
      if (!isTransient || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

async function executePlan(sql: Sql, plan: SalvagePlan, options: SalvageOptions): Promise<void> {
  const { id, orgId } = plan;
  if (orgId === undefined) return cutLog(sql, plan);
  if (plan.closure) {
    await cutLog(sql, plan);
    return close(sql, plan, orgId);
  }
  const resending = await prepareResending(plan, orgId, options.decisionRequests);
  await cutLog(sql, plan);
  await releaseQuarantine(sql, id);
  await rebuildRows(sql, plan);
  await resend(sql, id, orgId, resending);
}

/** From here until the commit, all other commands wait. */
async function cutLog(sql: Sql, plan: SalvagePlan): Promise<void> {
  const { id, replay, pending } = plan;
  await copyRecordsAside(sql, id, replay.version);
  await unguardLog(sql);
  await requireUnchanged(sql, plan);
  await truncateStream(sql, id, replay.version);
  await guardLog(sql);
  await moveOutboxAside(sql, id, replay.version, pending.abandonedChildren);
}

/** Leaves the stream as one that was cancelled in quarantine, if it is not one already. */
async function close(sql: Sql, { id, damage }: SalvagePlan, orgId: string): Promise<void> {
  const now = await new Clocks(sql).now(orgId);
  const code = 'HISTORY_UNREADABLE';
  await insertQuarantine(sql, { id, org_id: orgId, code, message: damage, since: now });
  if (isClusterId(id)) await discardCluster(sql, id, SALVAGE_ACTOR, now);
  else await discardInstance(sql, id, { orgId, actor: SALVAGE_ACTOR }, now);
}

async function requireUnchanged(sql: Sql, { id, end, closure }: SalvagePlan): Promise<void> {
  const isCancelled = await lockCancellation(sql, id);
  if ((isCancelled && !closure) || !isDeepStrictEqual(await readStreamEnd(sql, id), end)) {
    throw new StreamChanged(`The stream ${id} keeps changing. Suspend it, and try again.`);
  }
}

async function rebuildRows(sql: Sql, { id, replay: { projection } }: SalvagePlan): Promise<void> {
  // A group has only one open cluster, and another may have been created meanwhile.
  const cluster = projection.rowsOf('clusters').get(id) as ClusterRow | undefined;
  if (cluster?.is_open) {
    cluster.is_open =
      ((await findOpenCluster(sql, cluster.org_id, cluster.group_key)) ?? id) === id;
  }
  const range = rangeOfStream(id);
  await auditRows(sql, { range, expected: [projection], exempt: new Set(), repairs: true });
}
