import { setTimeout as sleep } from 'node:timers/promises';
import { type Hint, refuse, type Refusal, type Result, type Subject } from '@millrace/contracts';
import { type Replica, Replicas } from './replicas';
import { NotDelivered, type Wire } from './wire';

const HINTS = 'millrace.hints';
/** A service that is just starting or reconnecting is worth this short wait. */
const WAIT_FOR_SERVICE_MS = 3000;
const RETRY_MS = 100;

/** The one way to call a service. It never throws: a failed call is a refusal. */
export class Bus {
  readonly replicas: Replicas;
  /** Cleared when the process begins to stop, since the services in it will not come back. */
  waitsForServices = true;
  private turn = 0;

  constructor(readonly wire: Wire) {
    this.replicas = new Replicas(wire);
  }

  /** Calls with the same `key` go to the same replica, where their state is cached. */
  async call<Request, Reply>(
    subject: Subject<Request, Reply>,
    request: NoInfer<Request>,
    key?: string,
  ): Promise<Result<Reply>> {
    const body = JSON.stringify(request);
    const deadline = Date.now() + WAIT_FOR_SERVICE_MS;
    for (;;) {
      const replica = this.choose(subject, key);
      try {
        return JSON.parse(await this.send(subject.name, body, replica)) as Result<Reply>;
      } catch (error) {
        if (!(error instanceof NotDelivered)) return unanswered(subject);
        if (replica) this.replicas.forget(replica);
        else if (this.waitsForServices && Date.now() < deadline) await sleep(RETRY_MS);
        else return unreachable(subject);
      }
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
        results[place] = reply.ok ? (reply.value[index] ?? unanswered(subject)) : reply;
      });
    });
    await Promise.all(calls);
    return results;
  }

  hint(hint: Hint): void {
    this.wire.publish(HINTS, JSON.stringify(hint));
  }

  onHint(listener: (hint: Hint) => void): void {
    this.wire.listen(HINTS, (body) => listener(JSON.parse(body) as Hint));
  }

  async close(): Promise<void> {
    this.replicas.close();
    await this.wire.close();
  }

  /** The queue group is the last resort, since NATS would go on choosing a frozen member. */
  private choose({ service }: Subject<unknown, unknown>, key?: string): Replica | undefined {
    if (key !== undefined) return this.replicas.ownerOf(service, key);
    const replicas = this.replicas.of(service);
    return replicas[this.turn++ % replicas.length];
  }

  private send(name: string, body: string, replica?: Replica): Promise<string> {
    if (!replica) return this.wire.request(name, body);
    return new Promise((resolve, reject) => {
      replica.onSilence.add(reject);
      this.wire
        .request(`${name}.${replica.id}`, body)
        .then(resolve, reject)
        .finally(() => replica.onSilence.delete(reject));
    });
  }
}

function unreachable({ service }: Subject<unknown, unknown>): Refusal {
  return refuse(
    'unavailable',
    'SERVICE_UNAVAILABLE',
    `The ${service} service cannot be reached, and nothing was done. Try again shortly.`,
  );
}

function unanswered({ service }: Subject<unknown, unknown>): Refusal {
  return refuse(
    'unavailable',
    'OUTCOME_UNKNOWN',
    `The ${service} service did not answer, and may have done the work. ` +
      'It is safe to try again with the same Idempotency-Key.',
  );
}
