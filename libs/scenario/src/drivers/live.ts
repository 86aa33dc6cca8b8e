import { ApiError, type Client, parseJson, stringifyJson } from '@millrace/client';
import {
  linesOf,
  ok,
  type Problem,
  refuse,
  type DialectChoice,
  type api,
  type ListenerResult,
  type Resource,
  type Result,
} from '@millrace/contracts';
import * as feel from '@millrace/feel';
import {
  type ControlCommand,
  type ClusterView,
  type Completion,
  type Deployed,
  type Driver,
  type HistoryEntry,
  type InstanceRef,
  type InstanceView,
  type OpenDriver,
  StepFailure,
  type WorkRef,
} from '../driver';
import type { StepOf, Values } from '../format';

const PAGE = { limit: 1000 };

/** Each scenario gets a new sandbox org of the system that the client reaches. */
export function live(client: Client): OpenDriver {
  return async (clock) => {
    const org = await client.createOrg({ clock });
    return new LiveDriver(client.inOrg(org.id));
  };
}

class LiveDriver implements Driver {
  constructor(private readonly client: Client) {}

  async deploy(resources: Resource[], dialect?: DialectChoice): Promise<Result<Deployed[]>> {
    try {
      const files = resources.map(({ name, text }) => ({ name, content: text }));
      const { processes } = await this.client.deploy(files, { dialect });
      await this.advance('PT0S');
      return ok(processes);
    } catch (error) {
      if (!(error instanceof ApiError) || error.status !== 422) throw error;
      const { message, faults } = problemOf(error);
      return refuse('unprocessable', error.code, message, faults);
    }
  }

  async start({ start, variables, businessKey, target }: StepOf<'start'>): Promise<string> {
    const body = {
      process_key: start,
      variables: toSdkValue(variables),
      business_key: businessKey,
      target,
    };
    return (await this.settle(this.client.startInstance(body))).id;
  }

  complete({ kind, id }: WorkRef, completion: Completion): Promise<void> {
    const variables = toSdkValue(completion.variables);
    const members = completion.members?.map((each) => ({
      instance_id: each.instanceId,
      variables: toSdkValue(each.variables),
      error: each.error,
    }));
    if (kind === 'task') return this.settle(this.client.completeTask(id, { variables, members }));
    const records = toSdkValue(completion.records);
    const result = completion.result && toResultBody(completion.result);
    return this.settle(this.client.completeJob(id, { variables, members, records, result }));
  }

  fail(jobId: string, { retries, errorMessage }: StepOf<'fail'>): Promise<void> {
    return this.settle(this.client.failJob(jobId, { retries, error_message: errorMessage }));
  }

  throwError(jobId: string, step: StepOf<'throwError'>): Promise<void> {
    const { code, errorMessage, variables } = step;
    const body = { code, error_message: errorMessage, variables: toSdkValue(variables) };
    return this.settle(this.client.throwError(jobId, body));
  }

  async signal({ signal, variables }: StepOf<'signal'>): Promise<void> {
    const body = { signal_name: signal, variables: toSdkValue(variables) };
    await this.settle(this.client.broadcastSignal(body));
  }

  async message(step: StepOf<'message'>): Promise<void> {
    const body = {
      message_name: step.message,
      correlation_key: step.correlationKey,
      variables: toSdkValue(step.variables),
      ttl: step.ttl,
      message_id: step.id,
    };
    await this.settle(this.client.publishMessage(body));
  }

  async record({ record, id, change, data, previous }: StepOf<'record'>): Promise<void> {
    const body = {
      type: record,
      id,
      change,
      data: toSdkValue(data),
      previous: toSdkValue(previous),
    };
    await this.settle(this.client.reportRecord(body));
  }

  async setVariables(instanceId: string, variables: Values): Promise<void> {
    await this.settle(this.client.setVariables(instanceId, { variables: toSdkValue(variables) }));
  }

  resolve(incidentId: string): Promise<void> {
    return this.settle(this.client.resolveIncident(incidentId));
  }

  release(clusterId: string): Promise<void> {
    return this.settle(this.client.releaseBatch(clusterId));
  }

  async control(instanceId: string, action: ControlCommand): Promise<void> {
    await this.settle(this.client[`${action}Instance`](instanceId));
  }

  async advance(duration: string): Promise<void> {
    await orStepFailure(this.client.advanceClock({ duration }));
  }

  async instances(): Promise<InstanceRef[]> {
    const instances = await orStepFailure(this.client.listInstances(PAGE).all());
    return instances.map((each) => ({
      id: each.id,
      processKey: each.process_key,
      definitionId: each.definition_id,
    }));
  }

  async instance(id: string): Promise<InstanceView> {
    const instance = await orStepFailure(this.client.getInstance(id));
    return {
      state: instance.state,
      waitingAt: instance.waiting_at,
      variables: feel.parseJson(stringifyJson(instance.variables)) as Values,
      incidents: instance.incidents.map((each) => ({ ...each, elementId: each.element_id })),
    };
  }

  async history(instanceId: string): Promise<HistoryEntry[]> {
    const events = await orStepFailure(this.client.listEvents(instanceId, PAGE).all());
    return events.map((each) => ({ type: each.type, elementId: each.element_id }));
  }

  async work(elementId: string, instanceId?: string): Promise<WorkRef[]> {
    const filter = { ...PAGE, element_id: elementId, instance_id: instanceId };
    // A user task that also has a job waits for a listener, so only the job can be worked on.
    const jobs = await orStepFailure(this.client.listJobs(filter).page());
    if (jobs.items.length > 0) return jobs.items.map(({ id }) => ({ kind: 'job', id }));
    const tasks = await orStepFailure(this.client.listTasks(filter).page());
    return tasks.items.map(({ id }) => ({ kind: 'task', id }));
  }

  async clusters(elementId: string): Promise<ClusterView[]> {
    const batches = await orStepFailure(
      this.client.listBatches({ ...PAGE, element_id: elementId }).all(),
    );
    return batches.map((each) => ({ ...each, instanceIds: each.instance_ids }));
  }

  private async settle<T>(call: Promise<T>): Promise<T> {
    const result = await orStepFailure(call);
    await this.advance('PT0S');
    return result;
  }
}

async function orStepFailure<T>(call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (error) {
    throw error instanceof ApiError ? new StepFailure(linesOf(problemOf(error))) : error;
  }
}

function problemOf({ message, errors }: ApiError): Pick<Problem, 'message' | 'faults'> {
  const faults = errors.map(({ resource = 'request', line, element_id, message }) => ({
    resource,
    line,
    elementId: element_id,
    message,
  }));
  return { message, faults };
}

/** The SDK has its own class for long numbers. */
function toSdkValue<T>(value: T): T {
  if (value instanceof feel.LongNumber) return parseJson(value.text) as T;
  if (Array.isArray(value)) return value.map(toSdkValue) as T;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [name, toSdkValue(each)]),
  ) as T;
}

function toResultBody({ denied, deniedReason, corrections }: ListenerResult): api.ListenerResultIn {
  return {
    denied,
    denied_reason: deniedReason,
    corrections: corrections && {
      assignee: corrections.assignee,
      candidate_groups: corrections.candidateGroups,
      candidate_users: corrections.candidateUsers,
      due_date: corrections.dueDate,
      follow_up_date: corrections.followUpDate,
      priority: corrections.priority,
    },
  };
}
