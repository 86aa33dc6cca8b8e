import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Notification, Result, Subject } from '@millrace/contracts';
import { requestContext } from '@millrace/tracing';
import { onlyReads } from './paged-subjects';
import { Pushes } from './pushes';
import { failed, NO_ROOM_FOR_ANSWER, overloaded, unanswered, unreachable } from './refusals';
import { type Replica, Replicas } from './replicas';
import { withTraceparent } from './trace-context';
import { CALL_DEADLINE_MS, NotDelivered, SLOW_TO_PARSE, type Transport } from './transport';

const NOTIFICATIONS = 'millrace.hints';
const MAX_NOTIFICATION_LENGTH = 256 * 1024;
/** How long a call waits for a service that may be starting or reconnecting. */
const WAIT_FOR_SERVICE_MS = 3000;
const RETRY_MS = 100;

/** The one way to call a service. It never throws: a failed call is a refusal. */
export class Bus {
  readonly replicas: Replicas;
  readonly pushes: Pushes;
  /** Cleared when the process begins to stop, since the services in it will not come back. */
  waitsForServices = true;
  private callsWithoutKey = 0;

  constructor(readonly transport: Transport) {
    this.replicas = new Replicas(transport);
    this.pushes = new Pushes(transport, this.replicas.ownId);
  }

  /** Calls with the same `key` go to the same replica, where their state is cached. */
  call<Request, Reply>(
    subject: Subject<Request, Reply>,
    request: NoInfer<Request>,
    key?: string,
  ): Promise<Result<Reply>> {
    const traceparent = requestContext.getStore();
    if (traceparent) {
      // A service in this process batches the work of many requests, so it must not inherit the
      // trace context of one.
      const traced = withTraceparent(request, traceparent) as Request;
      return requestContext.run(undefined, () => this.call(subject, traced, key));
    }
    try {
      return this.deliver(subject, JSON.stringify(request), key);
    } catch (error) {
      return Promise.resolve(failed(subject.name, error));
    }
  }

  /** Sends each item to the replica of its key, and gives the results in the order of the items. */
  async callEach<Item, Answer>(
    subject: Subject<Item[], Result<Answer>[]>,
    items: NoInfer<Item>[],
    keyOf: (item: Item) => string,
  ): Promise<Result<Answer>[]> {
    const shares = new Map<
      Replica | undefined,
      { key: string; positions: number[]; items: Item[] }
    >();
    items.forEach((item, position) => {
      const key = keyOf(item);
      const owner = this.replicas.ownerOf(subject.service, key);
      const share = shares.get(owner) ?? { key, positions: [], items: [] };
      share.positions.push(position);
      share.items.push(item);
      shares.set(owner, share);
    });

    const results = new Array<Result<Answer>>(items.length);
    const calls = [...shares.values()].map(async (share) => {
      const reply = await this.call(subject, share.items, share.key);
      share.positions.forEach((position, index) => {
        results[position] = reply.ok ? (reply.value[index] ?? unanswered(subject.service)) : reply;
      });
    });
    await Promise.all(calls);
    return results;
  }

  notify(notification: Notification): void {
    const body = JSON.stringify(notification);
    if (body.length <= MAX_NOTIFICATION_LENGTH) return this.transport.publish(NOTIFICATIONS, body);
    // The lists can be dropped, because the gateways' periodic check finds the same jobs and
    // instances.
    this.transport.publish(
      NOTIFICATIONS,
      JSON.stringify({ ...notification, jobs: [], endedInstances: [] }),
    );
  }

  onNotification(listener: (notification: Notification) => void): void {
    this.transport.listen(NOTIFICATIONS, (body) => listener(JSON.parse(body) as Notification));
  }

  async close(): Promise<void> {
    this.replicas.close();
    await this.transport.close();
  }

  private async deliver<Reply>(
    subject: Subject<unknown, Reply>,
    body: string,
    key?: string,
  ): Promise<Result<Reply>> {
    const { name, service } = subject;
    const deadline = Date.now() + WAIT_FOR_SERVICE_MS;
    const mayWait = (): boolean => this.waitsForServices && Date.now() < deadline;
    for (;;) {
      const replica = this.choose(subject, key);
      // Wait for a known replica rather than use the queue group, which may still include a lost
      // connection.
      if (!replica && mayWait() && this.replicas.requestPresence(service)) {
        await sleep(RETRY_MS);
        continue;
      }
      try {
        const answer = await this.send(name, body, replica);
        if (answer === NO_ROOM_FOR_ANSWER && onlyReads(subject)) return overloaded(service);
        if (answer.length > SLOW_TO_PARSE) await setImmediate();
        return JSON.parse(answer) as Result<Reply>;
      } catch (error) {
        if (!(error instanceof NotDelivered)) return unanswered(service);
        if (replica) this.replicas.markUnreachable(replica);
        else if (mayWait()) await sleep(RETRY_MS);
        else return unreachable(service);
      }
    }
  }

  /**
   * Chooses a replica. The queue group is only the fallback, because NATS would keep choosing a
   * frozen member.
   */
  private choose({ service }: Subject<unknown, unknown>, key?: string): Replica | undefined {
    if (key !== undefined) return this.replicas.ownerOf(service, key);
    const replicas = this.replicas.of(service);
    return replicas[this.callsWithoutKey++ % replicas.length];
  }

  private send(name: string, body: string, replica?: Replica): Promise<string> {
    return new Promise((resolve, reject) => {
      const answer = this.transport.request(replica ? `${name}.${replica.id}` : name, body);
      const stopWaiting = (): void => {
        clearTimeout(deadline);
        replica?.onSilence.delete(fail);
      };
      const fail = (error: unknown): void => {
        stopWaiting();
        reject(error);
      };
      const deadline = setTimeout(() => fail(new Error('No answer in time')), CALL_DEADLINE_MS);
      replica?.onSilence.add(fail);
      answer.then((text) => {
        stopWaiting();
        resolve(text);
      }, fail);
    });
  }
}
