import type { ClusterState } from '@millrace/batch';
import {
  type Binding,
  type Broadcast,
  type ClusterCommand,
  type InstanceCommand,
  type Message,
  ok,
  type Outcome,
  type Resource,
  type Result,
  type StartParameters,
  type StreamEvent,
  type Wait,
  type WorkCommand,
} from '@millrace/contracts';
import { type MessageOutcome, missingRecordOf, withRecord } from '@millrace/correlation';
import { type CompiledDeployment, compileDeployment } from '@millrace/deployment';
import type { DialectOptions } from '@millrace/dialects';
import { HostState } from './host-state';
import type { Instance } from './instances';
import type { MemoryHostOptions } from './options';
import type { Deployment } from './repository';

/**
 * One org of Millrace in memory, on a virtual clock. Each action returns once nothing more can
 * happen without input or time. The same actions always give the same events and ids.
 */
export class MemoryHost {
  private readonly state: HostState;
  private isActing = false;

  constructor(options: MemoryHostOptions) {
    this.state = new HostState(options);
  }

  get now(): number {
    return this.state.now;
  }

  /** When the next timer is due, if there is one. */
  get nextDueAt(): number | undefined {
    return this.state.timers.nextDueAt;
  }

  /** The open jobs, user tasks, timers, subscriptions and incidents by id, oldest first. */
  get waits(): ReadonlyMap<string, Wait> {
    return this.state.waits;
  }

  /** Oldest first. */
  get instances(): ReadonlyMap<string, Instance> {
    return this.state.instances.byId;
  }

  /** Oldest first. */
  get clusters(): ReadonlyMap<string, ClusterState> {
    return this.state.clusters.byId;
  }

  history(streamId: string): readonly StreamEvent[] {
    return this.state.histories.get(streamId) ?? [];
  }

  deploy(resources: readonly Resource[], options?: DialectOptions): Result<Deployment> {
    const compiled = compileDeployment(resources, options);
    return compiled.ok ? ok(this.install(compiled.value, compiled.value.resources)) : compiled;
  }

  /** Deploys compiled models. Without `resources`, every model gets a new version. */
  install(
    compiled: Omit<CompiledDeployment, 'resources'>,
    resources?: readonly Resource[],
  ): Deployment {
    return this.act(({ repository, startEvents, now }) => {
      const { deployment, newProcesses } = repository.add(compiled, resources);
      for (const definition of newProcesses) startEvents.replace(definition, now);
      return deployment;
    });
  }

  /** Gives the instance's id. */
  start(binding: Binding, parameters: StartParameters = {}): Result<string> {
    return this.act(({ repository, instances, broadcaster }) => {
      const definition = repository.process(binding);
      if (!definition.ok) return definition;
      const missing = missingRecordOf(parameters);
      const record = missing && broadcaster.findRecord(missing);
      return instances.start(definition.value, withRecord(parameters, record));
    });
  }

  command(instanceId: string, command: InstanceCommand): Result<Outcome> {
    return this.act(({ instances }) => instances.execute(instanceId, command));
  }

  commandCluster(clusterId: string, command: ClusterCommand): Result<Outcome> {
    return this.act(({ clusters }) => clusters.execute(clusterId, command));
  }

  /** A command about a job or user task, whether that is an instance's or a cluster's. */
  work(command: WorkCommand): Result<Outcome> {
    return this.act((state) => state.work(command));
  }

  /** A signal, a record's change or an e-mail. Gives the number of recipients. */
  broadcast(broadcast: Broadcast): number {
    return this.act(({ broadcaster }) => broadcaster.broadcast(broadcast));
  }

  publish(message: Message): Result<MessageOutcome> {
    return this.act(({ messages }) => messages.publish(message));
  }

  /** Advances the clock. Timers that become due fire in order, each at its own due time. */
  advanceTo(time: number): void {
    this.act(() => undefined, Math.max(time, this.now));
  }

  private act<T>(action: (state: HostState) => T, until = this.now): T {
    if (this.isActing) throw new Error('A listener must not act on the host. Queue the action.');
    this.isActing = true;
    try {
      const result = action(this.state);
      this.runUntil(until);
      return result;
    } finally {
      this.isActing = false;
    }
  }

  private runUntil(until: number): void {
    const { state } = this;
    for (;;) {
      for (let deliver = state.deliveries.take(); deliver; deliver = state.deliveries.take()) {
        deliver();
      }
      const timer = state.timers.takeDue(until);
      if (!timer) break;
      state.now = Math.max(state.now, timer.dueAt);
      timer.fire();
    }
    state.now = until;
  }
}
