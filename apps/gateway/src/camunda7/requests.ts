/** Camunda ignores fields that it does not know, and its clients send null for omitted fields. */
import { api } from '@millrace/contracts';
import { z } from 'zod';

const { name, milliseconds, values } = api;
const duration = milliseconds.min(1);

/** Each topic costs a database query when a poll begins. */
const MAX_TOPICS = 200;

const topic = z.object({
  topicName: name,
  lockDuration: duration.nullish(),
  businessKey: api.key.nullish(),
  processDefinitionId: name.nullish(),
  processDefinitionIdIn: z.array(name).nullish(),
  processDefinitionKey: name.nullish(),
  processDefinitionKeyIn: z.array(name).nullish(),
  processDefinitionVersionTag: name.nullish(),
  processVariables: values.nullish(),
  tenantIdIn: z.array(z.string()).nullish(),
  withoutTenantId: z.boolean().nullish(),
  variables: z.array(z.string()).nullish(),
  localVariables: z.boolean().nullish(),
  includeExtensionProperties: z.boolean().nullish(),
});

export const fetchAndLock = z.object({
  workerId: name,
  usePriority: z.boolean().nullish(),
  maxTasks: z.number().int().min(0).default(10),
  asyncResponseTimeout: milliseconds.nullish(),
  sorting: z
    .array(z.object({ sortBy: z.literal('createTime'), sortOrder: z.enum(['asc', 'desc']) }))
    .nullish(),
  topics: z.array(topic).max(MAX_TOPICS).nullish(),
});

export const complete = z.object({
  workerId: name,
  variables: values.nullish(),
  localVariables: values.nullish(),
});

export const failure = z.object({
  workerId: name,
  errorMessage: z.string().nullish(),
  errorDetails: z.string().nullish(),
  retries: z.number().int().min(0).max(1_000_000).nullish(),
  retryTimeout: milliseconds.nullish(),
});

export const bpmnError = z.object({
  workerId: name,
  errorCode: api.key.pipe(name),
  errorMessage: z.string().nullish(),
  variables: values.nullish(),
});

export const extendLock = z.object({ workerId: name, newDuration: duration });
export const lock = z.object({ workerId: name, lockDuration: duration });

export const start = z.object({
  businessKey: api.key.nullish(),
  variables: values.nullish(),
  withVariablesInReturn: z.boolean().nullish(),
  startInstructions: z
    .array(z.unknown())
    .max(0, 'not supported: an instance begins at its start event')
    .nullish(),
});

export type FetchAndLock = z.infer<typeof fetchAndLock>;
export type Topic = z.infer<typeof topic>;
