import { ok, type DialectChoice, type Resource, type Result, streamOf } from '@millrace/contracts';
import { describeInstance } from '@millrace/engine';
import { MemoryHost } from '@millrace/memory-host';
import { runScript } from '@millrace/sandbox';
import { addDuration, parseDuration, parseInstant } from '@millrace/schedule';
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
  unwrap,
  type WorkRef,
} from '../driver';
import type { StepOf, Values } from '../format';
import { toApiValues, toStoredValues } from '../values';

/** Each scenario gets a runtime of its own. */
export const inMemory: OpenDriver = (now) =>
  new MemoryDriver(new MemoryHost({ now: unwrap(parseInstant(now)), runScript }));

class MemoryDriver implements Driver {
  constructor(private readonly runtime: MemoryHost) {}

  deploy(resources: Resource[], dialect?: DialectChoice): Result<Deployed[]> {
    const deployed = this.runtime.deploy(resources, { dialect });
    return deployed.ok ? ok(deployed.value.processes) : deployed;
  }

  start({ start: key, variables, businessKey, target }: StepOf<'start'>): string {
    return unwrap(
      this.runtime.start({ key }, { variables: toStoredValues(variables), businessKey, target }),
    );
  }

  complete({ kind, id }: WorkRef, completion: Completion): void {
    const { records } = completion;
    const variables = toStoredValues(
      records ? { ...completion.variables, records } : completion.variables,
    );
    const members = completion.members?.map((each) => ({
      ...each,
      variables: toStoredValues(each.variables),
    }));
    const { result } = completion;
    const type = kind === 'job' ? 'completeJob' : 'completeTask';
    unwrap(this.runtime.work({ type, id, variables, members, ...(result && { result }) }));
  }

  fail(id: string, { retries, errorMessage }: StepOf<'fail'>): void {
    unwrap(this.runtime.work({ type: 'failJob', id, retries, errorMessage }));
  }

  throwError(id: string, { code, errorMessage, variables }: StepOf<'throwError'>): void {
    const error = { code, errorMessage, variables: toStoredValues(variables) };
    unwrap(this.runtime.work({ type: 'throwError', id, ...error }));
  }

  signal({ signal: name, variables }: StepOf<'signal'>): void {
    this.runtime.broadcast({ topic: 'signal', name, variables: toStoredValues(variables) });
  }

  message(step: StepOf<'message'>): void {
    const { message: name, correlationKey: key, ttl, id: messageId } = step;
    unwrap(
      this.runtime.publish({
        name,
        key,
        ttl,
        messageId,
        variables: toStoredValues(step.variables),
      }),
    );
  }

  record({ record: type, id, change, data, previous }: StepOf<'record'>): void {
    const variables = toStoredValues({ record: data, previous });
    this.runtime.broadcast({ topic: 'record', target: { type, id }, change, variables });
  }

  setVariables(instanceId: string, values: Values): void {
    unwrap(
      this.runtime.command(instanceId, { type: 'setVariables', variables: toStoredValues(values) }),
    );
  }

  resolve(id: string): void {
    unwrap(this.runtime.command(streamOf(id), { type: 'resolveIncident', id }));
  }

  release(clusterId: string): void {
    unwrap(this.runtime.commandCluster(clusterId, { type: 'release' }));
  }

  control(instanceId: string, type: ControlCommand): void {
    unwrap(this.runtime.command(instanceId, { type }));
  }

  advance(duration: string): void {
    this.runtime.advanceTo(addDuration(this.runtime.now, unwrap(parseDuration(duration))));
  }

  instances(): InstanceRef[] {
    return [...this.runtime.instances.values()]
      .filter(({ state }) => !state.listsRecords)
      .map(({ state: { id, processKey, definitionId } }) => ({ id, processKey, definitionId }));
  }

  instance(id: string): InstanceView {
    const instance = this.runtime.instances.get(id);
    if (!instance) throw new StepFailure([`There is no instance "${id}".`]);
    const { definition, state } = instance;
    const { waitingAt, variables, incidents } = describeInstance(definition.model, state);
    return { state: state.status, waitingAt, variables: toApiValues(variables), incidents };
  }

  history(instanceId: string): readonly HistoryEntry[] {
    return this.runtime.history(instanceId);
  }

  work(elementId: string, instanceId?: string): WorkRef[] {
    return [...this.runtime.waits.values()]
      .filter((wait) => wait.kind === 'job' || wait.kind === 'task')
      .filter((wait) => wait.elementId === elementId)
      .filter(
        ({ id, instanceIds = [streamOf(id)] }) => !instanceId || instanceIds.includes(instanceId),
      );
  }

  clusters(elementId: string): ClusterView[] {
    return [...this.runtime.clusters.values()]
      .filter(({ charter, status }) => charter?.elementId === elementId && status !== 'terminated')
      .map(({ id, status, members }) => ({
        id,
        state: status,
        size: members.size,
        instanceIds: Array.from(members.keys(), streamOf),
      }));
  }
}
