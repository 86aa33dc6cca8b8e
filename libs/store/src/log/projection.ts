import {
  type ClusterSummary,
  type Effect,
  type ElementCount,
  type InstanceSummary,
  priorityOf,
  type Wait,
} from '@millrace/contracts';
import { entities, type JobRow, type Listed, type WaitRow } from '../entities';
import type { Statement, Table } from '../sql/statement';
import type { LogRecord } from './record';

/** The tables whose rows are derived from the log. */
export const projectedTables = [
  'instances',
  'jobs',
  'tasks',
  'timers',
  'subscriptions',
  'incidents',
  'clusters',
  'members',
] as const;

export type ProjectedTable = (typeof projectedTables)[number];
type RowOf<Name extends ProjectedTable> =
  (typeof entities)[Name] extends Table<infer Row> ? Row : never;

export interface CountRow {
  definition_id: string;
  element_id: string;
  active: number;
  completed: number;
  duration_ms: number;
}

const elementCounts: Table<CountRow> = {
  name: 'element_counts',
  columns: {
    definition_id: 'text',
    element_id: 'text',
    active: 'bigint',
    completed: 'bigint',
    duration_ms: 'numeric',
  },
};

const ADD_COUNTS = `ON CONFLICT (definition_id, element_id, slot) DO UPDATE SET
  active = element_counts.active + excluded.active,
  completed = element_counts.completed + excluded.completed,
  duration_ms = element_counts.duration_ms + excluded.duration_ms`;

/** Workers' locks are not events, so these columns cannot be derived from the log. */
const LOCK_COLUMNS = ['available_at', 'failed_at', 'worker_id', 'locked_until', 'job_stream_id'];

/** An audit does not compare these. The jobs that 0.1.0 stored have no priority. */
export const UNAUDITED_JOB_COLUMNS = [...LOCK_COLUMNS, 'expired_locks', 'priority'];

/** A lock that is taken by the commit that creates the job. */
export interface NewLock {
  jobId: string;
  workerId: string;
  until: number;
  jobStreamId: string;
}

/** The trace that a job's worker continues. It is in no event, so an audit does not compare it. */
export interface Traced {
  traceparent?: string | null;
}

const tracedJobs: Table<JobRow & Traced> = {
  name: entities.jobs.name,
  columns: { ...entities.jobs.columns, traceparent: 'text' },
};

/** A replaced row keeps its place in the lists. */
const KEPT_COLUMNS = ['id', 'seq', 'created_at', 'expired_locks'];

function replacement({ name, columns }: { name: string; columns: object }): string {
  const changed = Object.keys(columns).filter((column) => !KEPT_COLUMNS.includes(column));
  const assignments = changed.map((column) =>
    LOCK_COLUMNS.includes(column)
      ? // Only a failure ends a lock. A job that merely changes stays with its worker.
        `${column} = CASE WHEN excluded.failed_at IS NULL THEN ${name}.${column} ELSE excluded.${column} END`
      : `${column} = excluded.${column}`,
  );
  return `ON CONFLICT (id) DO UPDATE SET ${assignments.join()}`;
}

const REPLACEMENTS = new Map(projectedTables.map((name) => [name, replacement(entities[name])]));
const KEEP_TRACE = 'traceparent = coalesce(excluded.traceparent, jobs.traceparent)';
REPLACEMENTS.set('jobs', `${replacement(entities.jobs)}, ${KEEP_TRACE}`);

/**
 * The net change that log records make to the tables. A commit applies it, and an audit builds it
 * from a stream's first record.
 */
export class Projection {
  /** Null stands for a row that is deleted. */
  private readonly changes = new Map<ProjectedTable, Map<string, Listed | null>>();
  private readonly newJobIds = new Set<string>();
  readonly counts = new Map<string, CountRow>();

  add(
    record: LogRecord,
    effects: readonly Effect[],
    failedJobId?: string,
    traceparent?: string,
  ): void {
    let seq = record.seq;
    for (const effect of effects) {
      switch (effect.type) {
        case 'open':
          this.open(record, effect.wait, seq++, effect.wait.id === failedJobId);
          if (traceparent && effect.wait.kind === 'job') this.trace(effect.wait.id, traceparent);
          break;
        case 'close':
          this.rowsOf(`${effect.kind}s`).set(effect.id, null);
          break;
        case 'instance':
          this.summariseInstance(record, effect.summary);
          break;
        case 'cluster':
          this.summariseCluster(record, effect.summary);
          break;
        case 'count':
          this.count(effect);
          break;
        case 'send':
          break;
      }
    }
  }

  rowsOf(table: ProjectedTable): Map<string, Listed | null> {
    let rows = this.changes.get(table);
    if (!rows) this.changes.set(table, (rows = new Map<string, Listed | null>()));
    return rows;
  }

  addTo(statement: Statement): void {
    for (const name of projectedTables) {
      const rows: Listed[] = [];
      const deletedIds: string[] = [];
      for (const [id, row] of this.changes.get(name) ?? []) {
        if (row) rows.push(row);
        else deletedIds.push(id);
      }
      statement.delete(entities[name], deletedIds);
      const table = name === 'jobs' ? tracedJobs : entities[name];
      const areNew = name === 'jobs' && rows.every(({ id }) => this.newJobIds.has(id));
      statement.insert<Listed>(table, rows, areNew ? '' : REPLACEMENTS.get(name));
    }
    statement.insert(elementCounts, [...this.counts.values()], ADD_COUNTS);
  }

  count({ definitionId, elementId, active, completed, durationMs }: ElementCount): void {
    const key = `${definitionId} ${elementId}`;
    let row = this.counts.get(key);
    if (!row) {
      row = {
        definition_id: definitionId,
        element_id: elementId,
        active: 0,
        completed: 0,
        duration_ms: 0,
      };
      this.counts.set(key, row);
    }
    row.active += active;
    row.completed += completed;
    row.duration_ms += durationMs;
  }

  /** These jobs have no row yet. A plain insert costs much less than one that may replace a row. */
  markAsNew(jobIds: readonly string[]): void {
    for (const id of jobIds) this.newJobIds.add(id);
  }

  /** Returns the job's row, or undefined if the job is not among these changes. */
  lock({ jobId, workerId, until, jobStreamId }: NewLock): JobRow | undefined {
    const job = this.earlier<JobRow>('jobs', jobId);
    if (!job) return undefined;
    job.worker_id = workerId;
    job.locked_until = until;
    job.available_at = until;
    job.job_stream_id = jobStreamId;
    return job;
  }

  private trace(jobId: string, traceparent: string): void {
    const job = this.earlier<JobRow & Traced>('jobs', jobId);
    if (job) job.traceparent = traceparent;
  }

  private put<Name extends ProjectedTable>(table: Name, row: RowOf<Name> & Listed): void {
    this.rowsOf(table).set(row.id, row);
  }

  private earlier<Row extends Listed>(table: ProjectedTable, id: string): Row | null | undefined {
    return this.rowsOf(table).get(id) as Row | null | undefined;
  }

  private open(record: LogRecord, wait: Wait, seq: number, hasFailed: boolean): void {
    const earlier = this.earlier<JobRow>(`${wait.kind}s`, wait.id);
    const base: WaitRow = {
      id: wait.id,
      org_id: record.org_id,
      seq: earlier?.seq ?? seq,
      created_at: earlier?.created_at ?? record.at,
      definition_id: wait.definitionId,
      element_id: wait.elementId,
    };
    switch (wait.kind) {
      case 'job': {
        const { headers, errorMessage } = wait;
        // `base` comes last, because V8 is very slow to add fields after a leading spread.
        return this.put('jobs', {
          topic: wait.topic,
          retries: wait.retries,
          details: headers || errorMessage ? JSON.stringify({ headers, errorMessage }) : null,
          member_ids: wait.instanceIds ?? null,
          available_at: wait.availableAt ?? record.at,
          failed_at: hasFailed ? record.at : (earlier?.failed_at ?? null),
          worker_id: null,
          locked_until: null,
          job_stream_id: null,
          expired_locks: 0,
          priority: priorityOf(wait),
          ...base,
        });
      }
      case 'task': {
        const { name, candidateUsers, headers } = wait;
        return this.put('tasks', {
          assignee: wait.assignee,
          candidate_groups: wait.candidateGroups,
          details: JSON.stringify({ name, candidateUsers, headers }),
          member_ids: wait.instanceIds ?? null,
          ...base,
        });
      }
      case 'timer':
        return this.put('timers', { due_at: wait.dueAt, ...base });
      case 'subscription':
        return this.put('subscriptions', {
          topic: wait.topic,
          name: wait.name,
          key: wait.key,
          ...base,
        });
      case 'incident':
        return this.put('incidents', {
          code: wait.code,
          message: JSON.stringify(wait.message),
          ...base,
        });
    }
  }

  private summariseInstance(record: LogRecord, summary: InstanceSummary): void {
    this.put('instances', {
      id: record.stream_id,
      org_id: record.org_id,
      seq: this.earlier('instances', record.stream_id)?.seq ?? record.seq,
      definition_id: summary.definitionId,
      process_key: summary.processKey,
      state: summary.status,
      business_key: summary.businessKey,
      parent_id: summary.parentId,
      target_type: summary.target?.type ?? null,
      target_id: summary.target?.id ?? null,
      has_incident: summary.hasIncident,
      started_at: summary.startedAt,
      ended_at: summary.endedAt,
    });
  }

  private summariseCluster(record: LogRecord, summary: ClusterSummary): void {
    this.put('clusters', {
      id: record.stream_id,
      org_id: record.org_id,
      seq: this.earlier('clusters', record.stream_id)?.seq ?? record.seq,
      definition_id: summary.definitionId,
      element_id: summary.elementId,
      group_key: summary.group,
      state: summary.state,
      is_open: summary.isOpen,
      size: summary.size,
      activates_at: summary.activatesAt,
    });
    for (const { memberId } of summary.joined) {
      this.put('members', { id: memberId, cluster_id: record.stream_id, seq: record.seq });
    }
    for (const memberId of summary.left) this.rowsOf('members').set(memberId, null);
  }
}
