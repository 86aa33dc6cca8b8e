import { Listing } from './listing';
import { type CallOptions, type ClientOptions, Transport } from './transport';
import type {
  Answer,
  ApiKey,
  Batch,
  Body,
  Definition,
  Deployment,
  Evaluation,
  HistoryEvent,
  Incident,
  Instance,
  Job,
  Org,
  ProcessDefinition,
  Query,
  Resource,
  Task,
  Timer,
  Token,
} from './types';

export const segment: (text: string) => string = encodeURIComponent;

const isText = (resource: Resource): boolean => typeof resource.content === 'string';

function blobOf(content: Resource['content'], type?: string): Blob {
  return new Blob([content as string | Blob], { type });
}

/** A method for each route of the HTTP API. */
export class Routes {
  protected readonly transport: Transport;

  constructor(options: ClientOptions = {}) {
    this.transport = new Transport(options);
  }

  /** The identity and role of the key. */
  getIdentity(options?: CallOptions): Promise<Answer<'getIdentity'>> {
    return this.get('/me', {}, options);
  }

  /** Create an org; with a clock it is a sandbox. */
  createOrg(body: Body<'createOrg'> = {}, options?: CallOptions): Promise<Org> {
    return this.post('/orgs', body, options);
  }

  /** The orgs that the key may see. */
  listOrgs(query?: Query<'listOrgs'>, options?: CallOptions): Listing<Org> {
    return this.list('/orgs', query, options);
  }

  /** The org's time. */
  getClock(options?: CallOptions): Promise<Answer<'getClock'>> {
    return this.get('/clock', {}, options);
  }

  /** Move a sandbox's clock, and wait until the org is idle. */
  advanceClock(body: Body<'advanceClock'>, options?: CallOptions): Promise<Answer<'advanceClock'>> {
    return this.post('/clock/advance', body, options);
  }

  /** Create a key, which is shown once. */
  createKey(body: Body<'createKey'>, options?: CallOptions): Promise<Answer<'createKey'>> {
    return this.post('/keys', body, options);
  }

  /** The org's keys. */
  listKeys(query?: Query<'listKeys'>, options?: CallOptions): Listing<ApiKey> {
    return this.list('/keys', query, options);
  }

  /** The names of the org's keys, for showing who did what. */
  listKeyNames(
    query?: Query<'listKeyNames'>,
    options?: CallOptions,
  ): Listing<Pick<ApiKey, 'id' | 'name'>> {
    return this.list('/keys/names', query, options);
  }

  /** Revoke a key. */
  deleteKey(id: string, options?: CallOptions): Promise<void> {
    return this.transport.json({ ...options, method: 'DELETE', path: `/keys/${segment(id)}` });
  }

  /** Deploy BPMN and DMN files, all or none. */
  deploy(
    resources: readonly Resource[],
    options: CallOptions & Query<'deploy'> = {},
  ): Promise<Deployment> {
    const { dialect, ...rest } = options;
    const call = { ...rest, method: 'POST', path: '/deployments', query: { dialect } } as const;
    if (resources.every(isText)) return this.transport.json({ ...call, body: { resources } });
    const form = new FormData();
    for (const { name, content } of resources) {
      // Text is sent as UTF-8. The byte-order mark overrides any other encoding in the XML declaration.
      const marked = typeof content === 'string' ? `\uFEFF${content}` : content;
      form.append('resource', blobOf(marked), name);
    }
    return this.transport.json({ ...call, body: form });
  }

  /** Process definitions. */
  listProcesses(query?: Query<'listProcesses'>, options?: CallOptions): Listing<ProcessDefinition> {
    return this.list('/processes', query, options);
  }

  /** A definition by its id, or the latest by its key. */
  getProcess(id: string, options?: CallOptions): Promise<ProcessDefinition> {
    return this.get(`/processes/${segment(id)}`, {}, options);
  }

  /** The file of a definition. */
  getProcessXml(id: string, options?: CallOptions): Promise<string> {
    return this.transport.send(
      { ...options, method: 'GET', path: `/processes/${segment(id)}/xml` },
      (response) => response.text(),
    );
  }

  /** Stop a version from starting instances; the newest other one takes over. */
  retireProcess(id: string, options?: CallOptions): Promise<void> {
    return this.post(`/processes/${segment(id)}/retire`, {}, options);
  }

  /** Let a retired version start instances again. */
  reinstateProcess(id: string, options?: CallOptions): Promise<void> {
    return this.post(`/processes/${segment(id)}/reinstate`, {}, options);
  }

  /** Counts and durations by element. */
  getStatistics(id: string, options?: CallOptions): Promise<Answer<'getStatistics'>> {
    return this.get(`/processes/${segment(id)}/statistics`, {}, options);
  }

  /** Start an instance. */
  startInstance(body: Body<'startInstance'>, options?: CallOptions): Promise<Instance> {
    return this.post('/instances', body, options);
  }

  /** Start many instances. */
  startInstances(
    body: Body<'startInstances'>,
    options?: CallOptions,
  ): Promise<Answer<'startInstances'>> {
    return this.post('/instances/bulk', body, options);
  }

  /** Instances. */
  listInstances(query?: Query<'listInstances'>, options?: CallOptions): Listing<Instance> {
    return this.list('/instances', query, options);
  }

  /** An instance, now or as it was. */
  getInstance(id: string, query?: Query<'getInstance'>, options?: CallOptions): Promise<Instance> {
    return this.get(`/instances/${segment(id)}`, query, options);
  }

  /** An instance's history; a cursor is a version. */
  listEvents(
    id: string,
    query?: Query<'listEvents'>,
    options?: CallOptions,
  ): Listing<HistoryEvent> {
    return this.list(`/instances/${segment(id)}/events`, query, options);
  }

  /** Set process variables, or the local variables of a token. */
  setVariables(id: string, body: Body<'setVariables'>, options?: CallOptions): Promise<Instance> {
    return this.post(`/instances/${segment(id)}/variables`, body, options);
  }

  /** Cancel an instance. */
  cancelInstance(id: string, options?: CallOptions): Promise<Instance> {
    return this.post(`/instances/${segment(id)}/cancel`, {}, options);
  }

  /** Suspend an instance. */
  suspendInstance(id: string, options?: CallOptions): Promise<Instance> {
    return this.post(`/instances/${segment(id)}/suspend`, {}, options);
  }

  /** Resume a suspended instance. */
  resumeInstance(id: string, options?: CallOptions): Promise<Instance> {
    return this.post(`/instances/${segment(id)}/resume`, {}, options);
  }

  /** Move an instance to another version, or preview the result. */
  migrateInstance(
    id: string,
    body: Body<'migrateInstance'>,
    options?: CallOptions,
  ): Promise<Instance> {
    return this.post(`/instances/${segment(id)}/migrate`, body, options);
  }

  /** An instance's tokens, with their scopes and local variables. */
  listTokens(id: string, query?: Query<'listTokens'>, options?: CallOptions): Listing<Token> {
    return this.list(`/instances/${segment(id)}/tokens`, query, options);
  }

  /** End tokens and start others, all or nothing, or preview the result. */
  modifyInstance(
    id: string,
    body: Body<'modifyInstance'>,
    options?: CallOptions,
  ): Promise<Instance> {
    return this.post(`/instances/${segment(id)}/modify`, body, options);
  }

  /** Start a new instance with the variables and positions that this one had. */
  restartInstance(
    id: string,
    body: Body<'restartInstance'> = {},
    options?: CallOptions,
  ): Promise<Instance> {
    return this.post(`/instances/${segment(id)}/restart`, body, options);
  }

  /** The timers that instances wait for. */
  listTimers(query?: Query<'listTimers'>, options?: CallOptions): Listing<Timer> {
    return this.list('/timers', query, options);
  }

  /** Change when a timer fires. */
  rescheduleTimer(id: string, body: Body<'rescheduleTimer'>, options?: CallOptions): Promise<void> {
    return this.post(`/timers/${segment(id)}/reschedule`, body, options);
  }

  /** Histories as an XES log, streamed because it can be long. */
  exportXes(
    query?: Query<'exportXes'>,
    options?: CallOptions,
  ): Promise<ReadableStream<Uint8Array>> {
    return this.transport.send(
      { ...options, method: 'GET', path: '/history.xes', query },
      async (response) => response.body ?? new Blob([]).stream(),
    );
  }

  /** Open user tasks. */
  listTasks(query?: Query<'listTasks'>, options?: CallOptions): Listing<Task> {
    return this.list('/tasks', query, options);
  }

  /** An open user task, with the variables in its scope. */
  getTask(id: string, options?: CallOptions): Promise<Answer<'getTask'>> {
    return this.get(`/tasks/${segment(id)}`, {}, options);
  }

  /** Claim a task; a null assignee releases it. */
  claimTask(id: string, body: Body<'claimTask'>, options?: CallOptions): Promise<void> {
    return this.post(`/tasks/${segment(id)}/claim`, body, options);
  }

  /** Complete a task. */
  completeTask(id: string, body: Body<'completeTask'> = {}, options?: CallOptions): Promise<void> {
    return this.post(`/tasks/${segment(id)}/complete`, body, options);
  }

  /** Open jobs. */
  listJobs(query?: Query<'listJobs'>, options?: CallOptions): Listing<Job> {
    return this.list('/jobs', query, options);
  }

  /** Lock jobs of a topic, and optionally wait for some. */
  activateJobs(body: Body<'activateJobs'>, options?: CallOptions): Promise<Answer<'activateJobs'>> {
    return this.post('/jobs/activate', body, options);
  }

  /** Complete many jobs. */
  completeJobs(body: Body<'completeJobs'>, options?: CallOptions): Promise<Answer<'completeJobs'>> {
    return this.post('/jobs/complete', body, options);
  }

  /** Complete a job. */
  completeJob(id: string, body: Body<'completeJob'> = {}, options?: CallOptions): Promise<void> {
    return this.post(`/jobs/${segment(id)}/complete`, body, options);
  }

  /** Fail a job; with no retries left, this raises an incident. */
  failJob(id: string, body: Body<'failJob'> = {}, options?: CallOptions): Promise<void> {
    return this.post(`/jobs/${segment(id)}/fail`, body, options);
  }

  /** End a job with a BPMN error. */
  throwError(id: string, body: Body<'throwError'>, options?: CallOptions): Promise<void> {
    return this.post(`/jobs/${segment(id)}/error`, body, options);
  }

  /** Lock a job for lock_ms from now. */
  extendLock(id: string, body: Body<'extendLock'>, options?: CallOptions): Promise<void> {
    return this.post(`/jobs/${segment(id)}/extend`, body, options);
  }

  /** Give locked jobs back without working on them. */
  releaseJobs(body: Body<'releaseJobs'>, options?: CallOptions): Promise<void> {
    return this.post('/jobs/release', body, options);
  }

  /** After a job stream has broken, release the jobs that did not reach the worker. */
  endJobStream(body: Body<'endJobStream'>, options?: CallOptions): Promise<void> {
    return this.post('/job-streams/end', body, options);
  }

  /** Open incidents. */
  listIncidents(query?: Query<'listIncidents'>, options?: CallOptions): Listing<Incident> {
    return this.list('/incidents', query, options);
  }

  /** Resolve an incident by retrying the step that failed. */
  resolveIncident(id: string, options?: CallOptions): Promise<void> {
    return this.post(`/incidents/${segment(id)}/resolve`, {}, options);
  }

  /** Send a signal to everything that waits for it. */
  broadcastSignal(
    body: Body<'broadcastSignal'>,
    options?: CallOptions,
  ): Promise<Answer<'broadcastSignal'>> {
    return this.post('/signals/broadcast', body, options);
  }

  /** Send a message to one instance. */
  publishMessage(
    body: Body<'publishMessage'>,
    options?: CallOptions,
  ): Promise<Answer<'publishMessage'>> {
    return this.post('/messages', body, options);
  }

  /** Report that a record was created or updated. */
  reportRecord(body: Body<'reportRecord'>, options?: CallOptions): Promise<Answer<'reportRecord'>> {
    return this.post('/records', body, options);
  }

  /** Submit a received mail. */
  receiveEmail(
    message: Resource['content'],
    query?: Query<'receiveEmail'>,
    options?: CallOptions,
  ): Promise<Answer<'receiveEmail'>> {
    const body = blobOf(message, 'message/rfc822');
    return this.transport.json({ ...options, method: 'POST', path: '/emails', query, body });
  }

  /** Decision definitions. */
  listDecisions(query?: Query<'listDecisions'>, options?: CallOptions): Listing<Definition> {
    return this.list('/decisions', query, options);
  }

  /** A decision, with its inputs and rules. */
  getDecision(
    key: string,
    query?: Query<'getDecision'>,
    options?: CallOptions,
  ): Promise<Answer<'getDecision'>> {
    return this.get(`/decisions/${segment(key)}`, query, options);
  }

  /** Evaluate a decision, and keep a record of it. */
  evaluateDecision(
    key: string,
    body: Body<'evaluateDecision'> = {},
    options?: CallOptions,
  ): Promise<Evaluation> {
    return this.post(`/decisions/${segment(key)}/evaluate`, body, options);
  }

  /** Recorded evaluations. */
  listEvaluations(query?: Query<'listEvaluations'>, options?: CallOptions): Listing<Evaluation> {
    return this.list('/evaluations', query, options);
  }

  /** A recorded evaluation. */
  getEvaluation(id: string, options?: CallOptions): Promise<Evaluation> {
    return this.get(`/evaluations/${segment(id)}`, {}, options);
  }

  /** Clusters that are not yet terminated. */
  listBatches(query?: Query<'listBatches'>, options?: CallOptions): Listing<Batch> {
    return this.list('/batches', query, options);
  }

  /** A cluster. */
  getBatch(id: string, options?: CallOptions): Promise<Batch> {
    return this.get(`/batches/${segment(id)}`, {}, options);
  }

  /** A cluster's history. */
  listBatchEvents(
    id: string,
    query?: Query<'listBatchEvents'>,
    options?: CallOptions,
  ): Listing<HistoryEvent> {
    return this.list(`/batches/${segment(id)}/events`, query, options);
  }

  /** Activate a cluster now. */
  releaseBatch(id: string, options?: CallOptions): Promise<void> {
    return this.post(`/batches/${segment(id)}/release`, {}, options);
  }

  protected get<Value>(path: string, query?: object, options?: CallOptions): Promise<Value> {
    return this.transport.json({ ...options, method: 'GET', path, query });
  }

  protected post<Value>(path: string, body: object, options?: CallOptions): Promise<Value> {
    return this.transport.json({ ...options, method: 'POST', path, body });
  }

  protected list<Item>(path: string, query?: object, options?: CallOptions): Listing<Item> {
    return new Listing((cursor) => this.get(path, cursor ? { ...query, cursor } : query, options));
  }
}
