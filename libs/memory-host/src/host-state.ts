import {
  type Dispatch,
  type Effect,
  isClusterId,
  type Outcome,
  type Result,
  streamOf,
  type StreamEvent,
  type Wait,
  type WorkCommand,
  type RunScript,
  SCRIPTS_ARE_OFF,
} from '@millrace/contracts';
import { followUp } from '@millrace/engine';
import { Broadcaster } from './broadcaster';
import { Clusters } from './clusters';
import { answerDecision } from './decisions';
import { type DeliveryQueue, FifoDeliveryQueue } from './delivery-queue';
import type { HostContext } from './host-context';
import { Instances } from './instances';
import { MessageRouter } from './message-router';
import type { MemoryHostOptions } from './options';
import { Repository } from './repository';
import { StartEvents } from './start-events';
import { Subscriptions } from './subscriptions';
import { TimerQueue } from './timer-queue';

/** Holds in memory what the services keep in PostgreSQL, and applies effects as they do. */
export class HostState implements HostContext {
  now: number;
  readonly keepsEnded: boolean;
  readonly deliveries: DeliveryQueue;
  readonly timers = new TimerQueue();
  readonly subscriptions = new Subscriptions();
  /** Oldest first. */
  readonly waits = new Map<string, Wait>();
  readonly histories = new Map<string, StreamEvent[]>();
  readonly repository = new Repository(() => this.newId());
  readonly instances = new Instances(this);
  readonly clusters = new Clusters(this, this.subscriptions);
  readonly startEvents = new StartEvents(this, ({ definitionId, elementId }) => {
    this.instances.start(this.repository.definition(definitionId), { startEventId: elementId });
  });
  readonly broadcaster = new Broadcaster(this);
  readonly messages = new MessageRouter(this);
  private serial = 0;
  private seeds = 0;

  constructor(private readonly options: MemoryHostOptions) {
    this.now = options.now;
    this.keepsEnded = options.keepsEnded ?? true;
    this.deliveries = options.deliveries ?? new FifoDeliveryQueue();
  }

  newId(): string {
    return String(++this.serial);
  }

  newSeed(): string {
    return `${this.options.seed ?? ''} ${++this.seeds}`;
  }

  readonly runScript: RunScript = (call) =>
    this.options.runScript?.({ ...call, seed: this.newSeed() }) ?? SCRIPTS_ARE_OFF;

  work(command: WorkCommand): Result<Outcome> {
    const id = streamOf(command.id);
    return (isClusterId(id) ? this.clusters : this.instances).execute(id, command);
  }

  commit(streamId: string, outcome: Outcome): void {
    if (this.options.keepsHistory ?? this.keepsEnded) this.record(streamId, outcome.events);
    for (const effect of outcome.effects) this.applyEffect(streamId, effect);
    this.options.listener?.(streamId, outcome);
  }

  private record(streamId: string, events: StreamEvent[]): void {
    const history = this.histories.get(streamId) ?? [];
    for (const event of events) history.push(event);
    this.histories.set(streamId, history);
  }

  private applyEffect(streamId: string, effect: Effect): void {
    switch (effect.type) {
      case 'open':
        return this.open(streamId, effect.wait);
      case 'close':
        return this.close(effect.id);
      case 'send':
        return this.deliveries.add(streamId, () => this.deliver(streamId, effect.dispatch));
      case 'cluster':
        return this.clusters.index(streamId, effect.summary);
    }
  }

  private open(streamId: string, wait: Wait): void {
    const replaced = this.waits.get(wait.id);
    if (replaced?.kind === 'subscription') this.subscriptions.remove(replaced);
    this.waits.set(wait.id, wait);
    if (wait.kind === 'timer') {
      this.timers.set(wait.id, wait.dueAt, () => this.work({ type: 'fireTimer', id: wait.id }));
    } else if (wait.kind === 'subscription') {
      this.subscriptions.add(wait);
      if (wait.topic !== 'message') return;
      this.deliveries.add(streamId, () => this.messages.offerBuffered(wait));
    }
  }

  private close(id: string): void {
    const wait = this.waits.get(id);
    this.waits.delete(id);
    if (wait?.kind === 'timer') this.timers.cancel(id);
    else if (wait?.kind === 'subscription') this.subscriptions.remove(wait);
  }

  private deliver(senderId: string, dispatch: Dispatch): void {
    const result = this.route(dispatch);
    const reply = result && followUp(dispatch, result);
    if (reply) this.instances.execute(senderId, reply);
  }

  private route(dispatch: Dispatch): Result<unknown> | undefined {
    switch (dispatch.to) {
      case 'instance':
        return this.instances.execute(dispatch.instanceId, dispatch.command);
      case 'process': {
        const definition = this.repository.process(dispatch.process);
        if (!definition.ok) return definition;
        return this.instances.start(definition.value, dispatch.beginning, dispatch.instanceId);
      }
      case 'decision':
        return answerDecision(dispatch, this);
      case 'correlation':
        return this.messages.publish(dispatch.message);
      case 'messageReturn':
        this.messages.takeBack(dispatch.returned);
        return undefined;
      case 'keyRelease':
        this.messages.offerQueued(dispatch.processKey, dispatch.key);
        return undefined;
      case 'everyone':
        this.broadcaster.broadcast(dispatch.notice);
        return undefined;
      case 'batching':
        this.clusters.dispatch(dispatch.request);
        return undefined;
    }
  }
}
