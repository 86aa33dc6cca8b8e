import type { ClusterState } from '@millrace/batch';
import {
  type Beginning,
  type Binding,
  type Broadcast,
  type ClusterCommand,
  type InstanceCommand,
  type Message,
  ok,
  type Outcome,
  type Resource,
  type Result,
  type StreamEvent,
  type Wait,
  type WorkCommand,
} from '@millrace/contracts';
import type { MessageOutcome } from '@millrace/correlation';
import { type CompiledDeployment, compileDeployment } from '@millrace/deployment';
import type { Instance } from './instances';
import type { MemoryHostOptions } from './options';
import type { Deployment } from './repository';
import { World } from './world';

/**
 * One org of Millrace in memory, on a virtual clock. Each action returns once nothing more can
 * happen without input or time. The same actions always give the same events and ids.
 */
export class MemoryHost {
  private readonly world: World;
  private isActing = false;

  constructor(options: MemoryHostOptions) {
    this.world = new World(options);
  }

  get now(): number {
    return this.world.now;
  }

  /** When the next timer is due, if there is one. */
  get nextDueAt(): number | undefined {
    return this.world.agenda.nextDueAt;
  }

  /** The open jobs, user tasks, timers, subscriptions and incidents by id, oldest first. */
  get waits(): ReadonlyMap<string, Wait> {
    return this.world.waits;
  }

  /** Oldest first. */
  get instances(): ReadonlyMap<string, Instance> {
    return this.world.instances.byId;
  }

  /** Oldest first. */
  get clusters(): ReadonlyMap<string, ClusterState> {
    return this.world.clusters.byId;
  }

  history(streamId: string): readonly StreamEvent[] {
    return this.world.histories.get(streamId) ?? [];
  }

  deploy(resources: readonly Resource[]): Result<Deployment> {
    const compiled = compileDeployment(resources);
    return compiled.ok ? ok(this.install(compiled.value, resources)) : compiled;
  }

  /** Deploys what is compiled already. Without its `resources`, all of it makes new versions. */
  install(compiled: CompiledDeployment, resources?: readonly Resource[]): Deployment {
    return this.act(({ repository, startEvents, now }) => {
      const deployment = repository.add(compiled, resources);
      for (const definition of deployment.processes) startEvents.arm(definition, now);
      return deployment;
    });
  }

  /** Gives the instance's id. */
  start(binding: Binding, beginning: Beginning = {}): Result<string> {
    return this.act(({ repository, instances }) => {
      const definition = repository.process(binding);
      return definition.ok ? instances.start(definition.value, beginning) : definition;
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
    return this.act((world) => world.work(command));
  }

  /** A signal, a record's change or an e-mail. Gives the number of recipients. */
  broadcast(notice: Broadcast): number {
    return this.act(({ correlator }) => correlator.broadcast(notice));
  }

  publish(message: Message): Result<MessageOutcome> {
    return this.act(({ correlator, now }) => correlator.publish(message, now));
  }

  /** Moves the clock on. What falls due on the way happens in order, each at its own time. */
  advanceTo(time: number): void {
    this.act(() => undefined, Math.max(time, this.now));
  }

  private act<T>(action: (world: World) => T, until = this.now): T {
    if (this.isActing) throw new Error('A listener must not act on the runtime. Queue the action.');
    this.isActing = true;
    try {
      const result = action(this.world);
      this.settle(until);
      return result;
    } finally {
      this.isActing = false;
    }
  }

  private settle(until: number): void {
    const { world } = this;
    for (;;) {
      for (let deliver = world.post.take(); deliver; deliver = world.post.take()) deliver();
      const timer = world.agenda.takeDue(until);
      if (!timer) break;
      world.now = Math.max(world.now, timer.dueAt);
      timer.fire();
    }
    world.now = until;
  }
}
