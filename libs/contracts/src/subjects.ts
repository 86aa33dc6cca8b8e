import { z } from 'zod';
import * as api from './api';
import { clusterRequest } from './cluster';
import {
  binding,
  broadcast,
  decisionBinding,
  message,
  returnedMessage,
  sharedVariables,
} from './dispatch';
import {
  clusterEnvelope,
  type CommandReply,
  instanceEnvelope,
  type ReadReply,
  readRequest,
} from './envelopes';
import { historySubjects } from './history-subjects';
import type { StartParameters } from './instance-commands';
import type { Variables } from './json';
import type { Result } from './problem';
import { byId, inOrg, subject, write } from './subject';
import { storedVariables } from './work-commands';

const nothing = z.object({});

/** Narrows the jobs of a topic, as Camunda 7 workers may ask. */
const jobSelection = z.object({
  businessKey: z.string().optional(),
  definitionIds: z.array(z.string()).optional(),
  processKeys: z.array(z.string()).optional(),
  versionTag: z.string().optional(),
  variables: storedVariables.optional(),
  newestFirst: z.boolean().optional(),
});

export type JobSelection = z.infer<typeof jobSelection>;

export interface LockedJob extends api.ActivatedJob {
  variables: Variables;
  /** Only if asked for. */
  local_variables?: Variables;
}

const orgs = {
  createOrg: subject(
    'identity',
    'orgs.create',
    write.extend({ id: z.string(), name: z.string(), clock: z.number().optional() }),
  ).gives<api.Org>(),
  getOrg: subject('identity', 'orgs.get', inOrg).gives<api.Org>(),
  listOrgs: subject(
    'identity',
    'orgs.list',
    z.object({ only: z.string().optional(), page: api.page }),
  ).gives<api.List<api.Org>>(),
  /**
   * `sealed` is the key's secret, encrypted so that only a repeat of the same request can read it.
   */
  createKey: subject(
    'identity',
    'keys.create',
    write.extend({
      role: api.role,
      name: z.string().optional(),
      hash: z.string(),
      sealed: z.string(),
    }),
  ).gives<api.ApiKey & { sealed: string }>(),
  findKey: subject('identity', 'keys.find', z.object({ hash: z.string() })).gives<api.ApiKey>(),
  listKeys: subject('identity', 'keys.list', inOrg.extend({ page: api.page })).gives<
    api.List<api.ApiKey>
  >(),
  deleteKey: subject('identity', 'keys.delete', byId).gives<null>(),
};

const definitions = {
  deploy: subject(
    'instances',
    'deploy',
    write.extend({
      resources: z.array(z.object({ name: z.string(), text: z.string() })),
      ...api.deploymentOptions.shape,
    }),
  ).gives<api.Deployment>(),
  listProcesses: subject(
    'instances',
    'processes.list',
    inOrg.extend({ filter: api.definitionFilter }),
  ).gives<api.List<api.ProcessDefinition>>(),
  getProcess: subject('instances', 'processes.get', byId).gives<api.ProcessDefinition>(),
  setRetirement: subject(
    'instances',
    'processes.retirement',
    write.extend({ id: z.string(), isRetired: z.boolean() }),
  ).gives<null>(),
  getProcessXml: subject('instances', 'processes.xml', byId).gives<string>(),
  getStatistics: subject('instances', 'processes.statistics', byId).gives<api.Statistics>(),
};

/**
 * How far an export has come. A long history takes several pages, and `open` describes it between
 * them.
 */
const exportPosition = z.object({
  after: z.string().optional(),
  open: z
    .object({
      instanceId: z.string(),
      definitionId: z.string(),
      version: z.number(),
      tasks: z.array(
        z.object({ id: z.string(), token: z.number(), assignee: z.string().optional() }),
      ),
    })
    .optional(),
});

export type ExportPosition = z.infer<typeof exportPosition>;

const instances = {
  /** The next piece of the traces of an XES log. */
  exportTraces: subject(
    'history',
    'export',
    inOrg.extend({ filter: api.exportFilter, position: exportPosition }),
  ).gives<{ xml: string; next: ExportPosition | null }>(),
  execute: subject('instances', 'execute', z.array(instanceEnvelope)).gives<
    Result<CommandReply>[]
  >(),
  read: subject('instances', 'read', z.array(readRequest)).gives<Result<ReadReply>[]>(),
  listInstances: subject('instances', 'list', inOrg.extend({ filter: api.instanceFilter })).gives<
    api.List<api.Instance>
  >(),
  replayInstance: subject(
    'instances',
    'replay',
    byId.extend({ version: z.number().optional(), at: z.number().optional() }),
  ).gives<api.Instance>(),
  /** Gives the start that continues from a version of an instance. It changes nothing. */
  planRestart: subject(
    'instances',
    'restart.plan',
    byId.extend({
      version: z.number().optional(),
      definitionId: z.string().optional(),
      mapping: z.record(z.string(), z.string()),
    }),
  ).gives<{ definitionId: string; beginning: StartParameters }>(),
  listEvents: subject('instances', 'events', byId.extend({ page: api.page })).gives<
    api.List<api.HistoryEvent>
  >(),
  /** Resolves the incident of an instance or a cluster that is in quarantine. */
  releaseQuarantine: subject(
    'instances',
    'quarantine.release',
    write.extend({ id: z.string() }),
  ).gives<null>(),
  listIncidents: subject(
    'instances',
    'incidents.list',
    inOrg.extend({ filter: api.waitFilter }),
  ).gives<api.List<api.Incident>>(),
};

const work = {
  listTasks: subject('instances', 'tasks.list', inOrg.extend({ filter: api.taskFilter })).gives<
    api.List<api.Task>
  >(),
  getTask: subject('instances', 'tasks.get', byId).gives<api.TaskDetail>(),
  listJobs: subject('instances', 'jobs.list', inOrg.extend({ filter: api.jobFilter })).gives<
    api.List<api.Job>
  >(),
  activateJobs: subject(
    'instances',
    'jobs.activate',
    write.extend({
      workerId: z.string(),
      topic: z.string(),
      maxJobs: z.number(),
      lockMs: z.number(),
      selection: jobSelection.optional(),
      withLocals: z.boolean().optional(),
      ignoresPriority: z.boolean().optional(),
      /** The job stream that the jobs will be sent on. */
      jobStreamId: z.string().optional(),
      /** The caller will ask again, so an empty result is not stored as its idempotent answer. */
      willWait: z.boolean().optional(),
    }),
  ).gives<LockedJob[]>(),
  /** `take` locks a job that nobody else holds; `extend` needs a live lock; `release` needs none. */
  lockJob: subject(
    'instances',
    'jobs.lock',
    write.extend({
      id: z.string(),
      mode: z.enum(['take', 'extend', 'release']),
      workerId: z.string().optional(),
      lockMs: z.number(),
    }),
  ).gives<null>(),
  releaseJobs: subject(
    'instances',
    'jobs.release',
    inOrg.extend({
      workerId: z.string(),
      jobStreamId: z.string().optional(),
      ids: z.array(z.string()),
    }),
  ).gives<null>(),
  /** Ends the locks that were taken through a job stream. Without `handOver`, its worker is gone. */
  endJobStream: subject(
    'instances',
    'jobs.streams.end',
    inOrg.extend({
      jobStreamId: z.string(),
      workerId: z.string(),
      topic: z.string(),
      handOver: z
        .object({
          keptIds: z.array(z.string()),
          lockMs: z.number(),
          nextStreamId: z.string().optional(),
        })
        .optional(),
    }),
  ).gives<null>(),
};

/** Jobs that a long poll waits for. */
const awaitedJobs = jobSelection.omit({ variables: true, newestFirst: true }).extend({
  orgId: z.string(),
  topic: z.string(),
  /**
   * The poll has further conditions, so it needs to know when the set of available jobs changes.
   */
  isPartial: z.boolean().optional(),
});

export type AwaitedJobs = z.infer<typeof awaitedJobs>;

export interface AvailableJobs {
  /** The index of the matching entry in the request's `jobs`. */
  index: number;
  /** For a partial selection: changes when the available jobs or their instances do. */
  fingerprint: string;
}

const polls = {
  /** One check for all the long polls of a gateway. It locks nothing. */
  checkAwaited: subject(
    'instances',
    'polls.check',
    z.object({ jobs: z.array(awaitedJobs), instanceIds: z.array(z.string()) }),
  ).gives<{ availableJobs: AvailableJobs[]; endedInstances: string[] }>(),
};

const timers = {
  listTimers: subject('timers', 'list', inOrg.extend({ filter: api.waitFilter })).gives<
    api.List<api.Timer>
  >(),
  getClock: subject('timers', 'clock.read', inOrg).gives<number>(),
  /** Sets the time that a sandbox's clock is to reach, and returns that time. */
  aimClock: subject('timers', 'clock.aim', write.extend({ duration: z.string() })).gives<number>(),
  /** Moves the clock towards that time, and fires the due timers, for a short while. */
  runClock: subject('timers', 'clock.run', inOrg.extend({ until: z.number() })).gives<{
    now: number;
    isSettled: boolean;
  }>(),
};

const signals = {
  broadcast: subject(
    'signals',
    'broadcast',
    write.extend({ notice: broadcast }),
  ).gives<api.Broadcast>(),
  publish: subject('signals', 'publish', write.extend({ message })).gives<api.Publication>(),
  /** New message subscriptions, for which the buffer may hold something. */
  subscribed: subject(
    'signals',
    'subscribed',
    z.array(inOrg.extend({ name: z.string(), key: z.string() })),
  ).gives<null>(),
  returnMessage: subject(
    'signals',
    'return',
    write.extend({ returned: returnedMessage }),
  ).gives<null>(),
  /** An instance has ended, for which messages with its key may have waited. */
  keyReleased: subject(
    'signals',
    'released',
    inOrg.extend({ processKey: z.string(), key: z.string() }),
  ).gives<null>(),
};

const decisions = {
  listDecisions: subject('decisions', 'list', inOrg.extend({ filter: api.definitionFilter })).gives<
    api.List<api.Definition>
  >(),
  getDecision: subject(
    'decisions',
    'get',
    inOrg.extend({ decision: binding }),
  ).gives<api.DecisionDetail>(),
  /** A failed evaluation is not a refusal: it is recorded and returned with its error. */
  evaluate: subject(
    'decisions',
    'evaluate',
    z.array(
      write.extend({
        decision: decisionBinding,
        variables: storedVariables,
        /** Hashes of large variables that the `origin` instance has stored. The reply omits them. */
        sharedVariables: sharedVariables.optional(),
        origin: z.object({ instanceId: z.string(), elementId: z.string() }).optional(),
      }),
    ),
  ).gives<Result<api.Evaluation>[]>(),
  listEvaluations: subject(
    'decisions',
    'evaluations.list',
    inOrg.extend({ filter: api.evaluationFilter }),
  ).gives<api.List<api.Evaluation>>(),
  getEvaluation: subject('decisions', 'evaluations.get', byId).gives<api.Evaluation>(),
};

const batching = {
  executeInCluster: subject('batching', 'execute', z.array(clusterEnvelope)).gives<
    Result<CommandReply>[]
  >(),
  askCluster: subject(
    'batching',
    'request',
    z.array(write.extend({ request: clusterRequest })),
  ).gives<Result<CommandReply>[]>(),
  listClusters: subject('batching', 'list', inOrg.extend({ filter: api.clusterFilter })).gives<
    api.List<api.Cluster>
  >(),
  getCluster: subject('batching', 'get', byId).gives<api.Cluster>(),
};

export const subjects = {
  /** Refused unless the instances service can write to its database. It names any stuck work. */
  ping: subject('instances', 'ping', nothing).gives<{ problems: string[] } | null>(),
  ...orgs,
  ...definitions,
  ...instances,
  ...work,
  ...polls,
  ...timers,
  ...signals,
  ...decisions,
  ...batching,
  ...historySubjects,
};

type Subjects = typeof subjects;

/** The request and reply types of a subject's handler. */
export type Request<Name extends keyof Subjects> = z.output<Subjects[Name]['schema']>;
export type Reply<Name extends keyof Subjects> = Promise<Result<Required<Subjects[Name]>['reply']>>;

/** Published to all processes after a commit. A lost notification only causes a delay. */
export interface Notification {
  /** Org and topic. */
  jobs?: [string, string][];
  endedInstances?: string[];
  /** The earliest of the new timers. */
  timerDueAt?: number;
  revokedKey?: string;
  /** It came from another process through the database, and must not be sent back. */
  isRelayed?: boolean;
  /** The streams whose values every cache must drop. */
  erased?: string[];
}
