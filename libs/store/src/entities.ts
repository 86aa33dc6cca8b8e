import type {
  Dialect,
  api,
  ClusterStatus,
  InstanceStatus,
  SubscriptionTopic,
} from '@millrace/contracts';
import { EntitySchema } from 'typeorm';
import type { Table } from './sql/statement';

/** One description of the columns serves TypeORM's queries and the bulk statements. */
export interface Entity<Row> extends Table<Row> {
  schema: EntitySchema<Row>;
}

function entity<Row extends { id: string }>(
  name: string,
  columns: Table<Row>['columns'],
): Entity<Row> {
  const options = Object.entries(columns).map(([column, type]) => [
    column,
    { type, primary: column === 'id' },
  ]);
  const schema = new EntitySchema<Row>({ name, columns: Object.fromEntries(options) });
  return { name, columns, schema };
}

/** Lists are in the order of `seq`. All times are milliseconds since the epoch, by the org's clock. */
export interface Listed {
  id: string;
  seq: number;
}

export interface OrgRow extends Listed {
  name: string;
  /** The time at which a sandbox's clock started. Null for an org that runs in real time. */
  clock_start: number | null;
}

export interface KeyRow extends Listed {
  org_id: string;
  role: api.Role;
  name: string | null;
  hash: string;
  created_at: number;
}

export interface DefinitionRow extends Listed {
  org_id: string;
  kind: 'process' | 'decision';
  key: string;
  version: number;
  is_latest: boolean;
  name: string | null;
  version_tag: string | null;
  deployment_id: string;
  deployed_at: number;
  resource: string;
  dialect: Dialect;
  /** The other resources of its deployment that it needs. */
  imports: string[];
  digest: string;
  /** The process's recipient group for messages. */
  message_group: string;
  /** The variables that a decision may read. Null until they have been computed. */
  variable_names: string[] | null;
}

export interface OperationRow extends Listed {
  org_id: string;
  action: api.OperationAction;
  state: api.Operation['state'];
  actor: string;
  request_id: string | null;
  total: number;
  succeeded: number;
  failed: number;
  warned: number;
  created_at: number;
  ended_at: number | null;
}

/** `id` is the instance's. */
export interface OperationFailureRow extends Listed {
  operation_id: string;
  /** The action succeeded, and the message has its warnings. */
  is_warning: boolean;
  code: string;
  message: string;
}

export interface InstanceRow extends Listed {
  org_id: string;
  definition_id: string;
  process_key: string;
  state: InstanceStatus;
  business_key: string | null;
  parent_id: string | null;
  target_type: string | null;
  target_id: string | null;
  has_incident: boolean;
  started_at: number;
  ended_at: number | null;
}

export interface WaitRow extends Listed {
  org_id: string;
  definition_id: string;
  element_id: string;
  created_at: number;
}

export interface JobRow extends WaitRow {
  topic: string;
  retries: number;
  /**
   * JSON: `headers` and `errorMessage`. As JSON, they may hold characters that a text column
   * cannot.
   */
  details: string | null;
  member_ids: string[] | null;
  /** When the job can next be activated: after a back-off, or when its lock expires. */
  available_at: number;
  failed_at: number | null;
  worker_id: string | null;
  locked_until: number | null;
  /** The job stream through which the lock was taken, if any. */
  job_stream_id: string | null;
  /** How often the job was locked again because its lock had expired. */
  expired_locks: number;
  priority: number;
}

export interface TaskRow extends WaitRow {
  assignee: string | null;
  candidate_groups: string[];
  /** JSON: `name`, `candidateUsers` and `headers`. */
  details: string;
  member_ids: string[] | null;
}

export interface TimerRow extends WaitRow {
  due_at: number;
}

export interface SubscriptionRow extends WaitRow {
  topic: SubscriptionTopic;
  name: string;
  key: string;
}

export interface IncidentRow extends WaitRow {
  code: string;
  /** A JSON string. */
  message: string;
}

export interface ClusterRow extends Listed {
  org_id: string;
  definition_id: string;
  element_id: string;
  group_key: string;
  state: ClusterStatus;
  is_open: boolean;
  size: number;
  activates_at: number | null;
}

export interface MemberRow extends Listed {
  cluster_id: string;
}

export interface EvaluationRow extends Listed {
  org_id: string;
  decision_key: string;
  instance_id: string | null;
  /** The evaluation as the API's JSON, without the variables that are in `shared_values`. */
  record: string;
  /** JSON: the hash of each variable that is in `shared_values`. */
  shared_variables: string | null;
  /** The memory that the record takes with its shared variables. Null in records of 0.1.0. */
  bytes: number | null;
}

/** A stream in quarantine. No work is done for it, and the messages for it are held. */
export interface QuarantineRow {
  id: string;
  org_id: string;
  /** Its log cannot be replayed, or work on it has failed or crashed the process several times. */
  code: 'HISTORY_UNREADABLE' | 'PROCESSING_FAILED';
  message: string;
  since: number;
  is_cancel_tried: boolean;
  /** Set if the stream was cancelled without an event. Its log is then closed, and it has no waits. */
  cancelled_at: number | null;
  cancelled_by: string | null;
}

const listed = { id: 'text', seq: 'bigint' } as const;
const owned = { ...listed, org_id: 'text' } as const;
const placed = { ...owned, definition_id: 'text', element_id: 'text' } as const;
const wait = { ...placed, created_at: 'bigint' } as const;

export const entities = {
  orgs: entity<OrgRow>('orgs', { ...listed, name: 'text', clock_start: 'bigint' }),
  keys: entity<KeyRow>('api_keys', {
    ...owned,
    role: 'text',
    name: 'text',
    hash: 'text',
    created_at: 'bigint',
  }),
  definitions: entity<DefinitionRow>('definitions', {
    ...owned,
    kind: 'text',
    key: 'text',
    version: 'integer',
    is_latest: 'boolean',
    name: 'text',
    version_tag: 'text',
    deployment_id: 'text',
    deployed_at: 'bigint',
    resource: 'text',
    dialect: 'text',
    imports: 'jsonb',
    digest: 'text',
    message_group: 'text',
    variable_names: 'jsonb',
  }),
  instances: entity<InstanceRow>('instances', {
    ...owned,
    definition_id: 'text',
    process_key: 'text',
    state: 'text',
    business_key: 'text',
    parent_id: 'text',
    target_type: 'text',
    target_id: 'text',
    has_incident: 'boolean',
    started_at: 'bigint',
    ended_at: 'bigint',
  }),
  jobs: entity<JobRow>('jobs', {
    ...wait,
    topic: 'text',
    retries: 'integer',
    details: 'text',
    member_ids: 'jsonb',
    available_at: 'bigint',
    failed_at: 'bigint',
    worker_id: 'text',
    locked_until: 'bigint',
    job_stream_id: 'text',
    expired_locks: 'integer',
    priority: 'bigint',
  }),
  tasks: entity<TaskRow>('tasks', {
    ...wait,
    assignee: 'text',
    candidate_groups: 'jsonb',
    details: 'text',
    member_ids: 'jsonb',
  }),
  timers: entity<TimerRow>('timers', { ...wait, due_at: 'bigint' }),
  subscriptions: entity<SubscriptionRow>('subscriptions', {
    ...wait,
    topic: 'text',
    name: 'text',
    key: 'text',
  }),
  incidents: entity<IncidentRow>('incidents', { ...wait, code: 'text', message: 'text' }),
  clusters: entity<ClusterRow>('clusters', {
    ...placed,
    group_key: 'text',
    state: 'text',
    is_open: 'boolean',
    size: 'integer',
    activates_at: 'bigint',
  }),
  members: entity<MemberRow>('cluster_members', { ...listed, cluster_id: 'text' }),
  evaluations: entity<EvaluationRow>('evaluations', {
    ...owned,
    decision_key: 'text',
    instance_id: 'text',
    record: 'text',
    shared_variables: 'text',
    bytes: 'integer',
  }),
  operations: entity<OperationRow>('operations', {
    ...owned,
    action: 'text',
    state: 'text',
    actor: 'text',
    request_id: 'text',
    total: 'integer',
    succeeded: 'integer',
    failed: 'integer',
    warned: 'integer',
    created_at: 'bigint',
    ended_at: 'bigint',
  }),
  operationFailures: entity<OperationFailureRow>('operation_failures', {
    ...listed,
    operation_id: 'text',
    is_warning: 'boolean',
    code: 'text',
    message: 'text',
  }),
  quarantine: entity<QuarantineRow>('quarantine', {
    id: 'text',
    org_id: 'text',
    code: 'text',
    message: 'text',
    since: 'bigint',
    is_cancel_tried: 'boolean',
    cancelled_at: 'bigint',
    cancelled_by: 'text',
  }),
};
