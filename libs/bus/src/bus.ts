import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Notification, Result, Subject } from '@millrace/contracts';
import { requestContext } from '@millrace/tracing';
import { onlyReads } from './paged-subjects';
import { failed, NO_ROOM_FOR_ANSWER, overloaded, unanswered, unreachable } from './refusals';
import { type Replica, Replicas } from './replicas';
import { withTraceparent } from './trace-context';
import { CALL_DEADLINE_MS, NotDelivered, SLOW_TO_PARSE, type Transport } from './transport';

const HINTS = 'millrace.hints';
const LONGEST_HINT = 256 * 1024;
/** A service that is just starting or reconnecting is worth this short wait. */
const WAIT_FOR_SERVICE_MS = 3000;
const RETRY_MS = 100;

/** The one way to call a service. It never throws: a failed call is a refusal. */
export class Bus {
  readonly replicas: Replicas;
  /** Cleared when the process begins to stop, since the services in it will not come back. */
  waitsForServices = true;
  private turn = 0;

  constructor(readonly transport: Transport) {
    this.replicas = new Replicas(transport);
  }

  /** Calls with the same `key` go to the same replica, where their state is cached. */
  call<Request, Reply>(
    subject: Subject<Request, Reply>,
    request: NoInfer<Request>,
    key?: string,
  ): Promise<Result<Reply>> {
    const traceparent = requestContext.getStore();
    if (traceparent) {
      // A service in this process shares its work between requests, and must not inherit one's context.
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
    const shares = new Map<Replica | undefined, { key: string; places: number[]; items: Item[] }>();
    items.forEach((item, place) => {
      const key = keyOf(item);
      const owner = this.replicas.ownerOf(subject.service, key);
      const share = shares.get(owner) ?? { key, places: [], items: [] };
      share.places.push(place);
      share.items.push(item);
      shares.set(owner, share);
    });

    const results = new Array<Result<Answer>>(items.length);
    const calls = [...shares.values()].map(async (share) => {
      const reply = await this.call(subject, share.items, share.key);
      share.places.forEach((place, index) => {
        results[place] = reply.ok ? (reply.value[index] ?? unanswered(subject.service)) : reply;
      });
    });
    await Promise.all(calls);
    return results;
  }

  notify(hint: Notification): void {
    const body = JSON.stringify(hint);
    if (body.length <= LONGEST_HINT) return this.transport.publish(HINTS, body);
    // The gateways' periodic check finds what the lists would have told them.
    this.transport.publish(HINTS, JSON.stringify({ ...hint, jobs: [], endedInstances: [] }));
  }

  onNotification(listener: (hint: Notification) => void): void {
    this.transport.listen(HINTS, (body) => listener(JSON.parse(body) as Notification));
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
      // A replica is worth the wait: the queue group may still have the member of a lost connection.
      if (!replica && mayWait() && this.replicas.askToReturn(service)) {
        await sleep(RETRY_MS);
        continue;
      }
      try {
        const answer = await this.send(name, body, replica);
        if (answer === NO_ROOM_FOR_ANSWER && onlyReads(subject)) return overloaded(service);
        if (answer.length > SLOW_TO_PARSE) await nextTurn();
        return JSON.parse(answer) as Result<Reply>;
      } catch (error) {
        if (!(error instanceof NotDelivered)) return unanswered(service);
        if (replica) this.replicas.markUnreachable(replica);
        else if (mayWait()) await sleep(RETRY_MS);
        else return unreachable(service);
      }
    }
  }

  /** The queue group is the last resort, since NATS would go on choosing a frozen member. */
  private choose({ service }: Subject<unknown, unknown>, key?: string): Replica | undefined {
    if (key !== undefined) return this.replicas.ownerOf(service, key);
    const replicas = this.replicas.of(service);
    return replicas[this.turn++ % replicas.length];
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
