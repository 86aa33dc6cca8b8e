import { type SigningKey, signReset } from '@millrace/audit';
import {
  type Database,
  type InstanceRow,
  Projection,
  removeFromReadModels,
  type Sql,
  Statement,
  unprepared,
} from '@millrace/store';
import { locateClusters, SharedStream } from './shared-streams';
import { inspect, type Inspection } from './inspect';
import { checkReadiness, findMessagesInTransit, RECEIVING } from './readiness';
import {
  clearIdempotencyRecords,
  clearMessages,
  clearOperationFailures,
  removeRecords,
} from './remove-copies';
import { BEGIN_ERASING, removeStreams, removeWaits, type Stamp } from './remove-streams';

export const RETENTION_ACTOR = 'retention';

/** A rebuild or a salvage locks this table, so neither runs during an erasure. */
const WAIT_FOR_MAINTENANCE =
  "SET LOCAL lock_timeout = '10s'; LOCK TABLE salvaged_log IN ROW EXCLUSIVE MODE";

export interface ErasureRequest extends Stamp {
  signingKey?: SigningKey;
}

export interface Erased {
  /** The instances that this call erased. */
  ids: string[];
  /** The clusters and record lists that were erased or rewritten with them. */
  sharedIds: string[];
  /** Why the others cannot be erased yet. An instance that no longer exists is in neither list. */
  postponed: Map<string, string>;
  /** An instance was damaged or in quarantine, so its share of the statistics is not known. */
  needsNewStatistics: boolean;
}

type Candidate = Pick<InstanceRow, 'id' | 'target_type' | 'target_id'> & {
  version: number | null;
  is_quarantined: boolean;
};

/**
 * Erases ended instances of one org in one transaction. This is the only path by which records
 * leave the log for good. It does not follow calls: see `Families`.
 */
export async function eraseInstances(
  database: Database,
  ids: string[],
  request: ErasureRequest,
): Promise<Erased> {
  const inspections = await inspect(database, ids);
  for (const found of inspections.values()) await locateClusters(database, request.orgId, found);
  return database.transaction((sql) => new Erasure(sql, inspections, request).run());
}

class Erasure {
  private readonly postponed = new Map<string, string>();
  /** Retention only frees space. It leaves what could still change how other instances run. */
  private readonly isRetention: boolean;

  constructor(
    private readonly sql: Sql,
    private readonly inspections: Map<string, Inspection>,
    private readonly request: ErasureRequest,
  ) {
    this.isRetention = request.actor === RETENTION_ACTOR;
  }

  async run(): Promise<Erased> {
    const { sql, request, postponed } = this;
    await sql.query(`${WAIT_FOR_MAINTENANCE}; ${BEGIN_ERASING}`);
    const candidates = await this.lockInstances();
    const { reasons, withRequests } = await checkReadiness(
      sql,
      idsOf(candidates),
      this.isRetention,
    );
    for (const [id, reason] of reasons) postponed.set(id, reason);
    await this.postponeReceivers(idsOf(candidates));
    const shared = await this.lockShared(candidates);
    const ready = candidates.filter(({ id }) => !postponed.has(id));
    const ids = idsOf(ready);
    if (ids.length === 0) return { ids, sharedIds: [], postponed, needsNewStatistics: false };

    const found = ids.flatMap((id) => this.inspections.get(id) ?? []);
    const sharedIds = [...new Set(found.flatMap((each) => [...each.sharedIds]))];
    const unused: string[] = [];
    const erasing = new Set(ids);
    for (const id of sharedIds) {
      if (await shared.get(id)?.redactUnlessUnused(erasing, request)) unused.push(id);
    }
    await removeStreams(sql, [...ids, ...unused], request, withRequests);
    const irregular = ready.filter((each) => this.isIrregular(each));
    for (const { id } of irregular) await removeWaits(sql, id);
    await this.removeCopies(ready, found, sharedIds);
    await subtractCounts(sql, found);
    await removeFromReadModels(sql, [...ids, ...unused]);
    if (request.signingKey) await signReset(sql, request.signingKey, [...ids, ...sharedIds]);
    return { ids, sharedIds, postponed, needsNewStatistics: irregular.length > 0 };
  }

  private async lockInstances(): Promise<Candidate[]> {
    const rows = await this.sql.query<Candidate & Pick<InstanceRow, 'ended_at'>>(
      `SELECT id, target_type, target_id, ended_at,
         (SELECT last_version FROM log WHERE stream_id = id ORDER BY first_version DESC LIMIT 1) AS version,
         EXISTS (SELECT FROM quarantine WHERE quarantine.id = instances.id) AS is_quarantined
       FROM instances WHERE id = ANY ($1) AND org_id = $2 ORDER BY id FOR UPDATE`,
      [[...this.inspections.keys()], this.request.orgId],
    );
    for (const { id, ended_at, version } of rows) {
      const found = this.inspections.get(id);
      const isAsInspected = found?.isDamaged === true || found?.version === (version ?? 0);
      if (ended_at === null || !isAsInspected) this.postponed.set(id, 'It has just changed.');
    }
    return rows;
  }

  private async postponeReceivers(ids: string[]): Promise<void> {
    const receivedBy = (id: string): string[] => [...(this.inspections.get(id)?.messageIds ?? [])];
    const inTransit = await findMessagesInTransit(this.sql, ids.flatMap(receivedBy));
    for (const id of ids) {
      if (receivedBy(id).some((each) => inTransit.has(each))) this.postponed.set(id, RECEIVING);
    }
  }

  private async lockShared(candidates: Candidate[]): Promise<Map<string, SharedStream>> {
    const sharedOf = (id: string): string[] => [...(this.inspections.get(id)?.sharedIds ?? [])];
    const ids = idsOf(candidates).filter((id) => !this.postponed.has(id));
    const shared = new Map<string, SharedStream>();
    for (const id of [...new Set(ids.flatMap(sharedOf))].sort()) {
      shared.set(id, await SharedStream.lock(this.sql, id));
    }
    for (const id of ids) {
      const [obstacle] = sharedOf(id).flatMap((each) => shared.get(each)?.obstacle ?? []);
      if (obstacle) this.postponed.set(id, obstacle);
    }
    return shared;
  }

  private isIrregular({ id, version, is_quarantined }: Candidate): boolean {
    return is_quarantined || version === null || this.inspections.get(id)?.isDamaged === true;
  }

  private async removeCopies(
    ready: Candidate[],
    found: Inspection[],
    sharedIds: string[],
  ): Promise<void> {
    const { sql, request } = this;
    const ids = idsOf(ready);
    // Nothing about an ended instance is answered with its values, except a cancellation in quarantine.
    // The limit spares retention from going through a week of other instances' records each time.
    const isBounded = this.isRetention && !ready.some((each) => this.isIrregular(each));
    await clearIdempotencyRecords(sql, request.orgId, [...ids, ...sharedIds], {
      from: Math.min(...found.map(({ startedAt }) => startedAt)),
      to: isBounded ? Math.max(...found.map(({ lastWrittenAt }) => lastWrittenAt)) : Infinity,
    });
    await clearMessages(
      sql,
      ids,
      found.flatMap(({ messageIds }) => [...messageIds]),
      this.isRetention,
    );
    await clearOperationFailures(sql, ids);
    if (this.isRetention) return;
    const targets = ready.flatMap(({ target_type: type, target_id: id }) =>
      type !== null && id !== null ? { type, id } : [],
    );
    await removeRecords(sql, request.orgId, targets);
  }
}

/** The statistics describe the instances that the log has, so that an audit can check them. */
async function subtractCounts(sql: Sql, found: Inspection[]): Promise<void> {
  const projection = new Projection();
  for (const row of found.flatMap(({ counts }) => counts)) {
    projection.count({
      definitionId: row.definition_id,
      elementId: row.element_id,
      active: -row.active,
      completed: -row.completed,
      durationMs: -row.duration_ms,
    });
  }
  const statement = new Statement();
  projection.addTo(statement);
  await statement.run(unprepared(sql));
}

function idsOf(rows: { id: string }[]): string[] {
  return rows.map(({ id }) => id);
}
