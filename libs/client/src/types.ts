import type { Shapes } from './shapes';

export type RouteName = keyof Shapes;
export type Body<Name extends RouteName> = Shapes[Name]['body'];
export type Query<Name extends RouteName> = Shapes[Name]['query'];
export type Answer<Name extends RouteName> = Shapes[Name]['answer'];

export type Variables = Record<string, unknown>;

export interface List<Item> {
  items: Item[];
  total: number;
  next_cursor: string | null;
}

/** A BPMN or DMN file. Bytes are decoded by the server, whatever their encoding. */
export interface Resource {
  name: string;
  content: string | Uint8Array | ArrayBuffer | Blob;
}

export type ActivatedJob = Answer<'activateJobs'>['items'][number];
export type ApiKey = Answer<'listKeys'>['items'][number];
export type Batch = Answer<'getBatch'>;
export type Decision = Answer<'getDecision'>;
export type Definition = Answer<'listDecisions'>['items'][number];
export type Deployment = Answer<'deploy'>;
export type Evaluation = Answer<'getEvaluation'>;
export type Warning = Deployment['warnings'][number];
export type Fault = Omit<Warning, 'kind' | 'topic'>;
export type HistoryEvent = Answer<'listEvents'>['items'][number];
export type Incident = Answer<'listIncidents'>['items'][number];
export type IncidentGroup = Answer<'listIncidentGroups'>['items'][number];
export type Instance = Answer<'getInstance'>;
export type Job = Answer<'listJobs'>['items'][number];
export type Operation = Answer<'getOperation'>;
export type OperationFailure = Answer<'listOperationFailures'>['items'][number];
export type Org = Answer<'createOrg'>;
export type ProcessDefinition = Answer<'getProcess'>;
export type Timer = Answer<'listTimers'>['items'][number];
export type Token = Answer<'listTokens'>['items'][number];
export type Retention = Answer<'getRetention'>;
export type SearchFilter = Body<'createOperation'>['filter'];
export type Task = Answer<'listTasks'>['items'][number];
