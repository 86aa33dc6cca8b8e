import { setTimeout as sleep } from 'node:timers/promises';
import type { ActivatedJob } from '@millrace/client';
import { Gateways } from './gateways';
import { Ledger } from './ledger';
import { HALVES, TOPICS, workloadModels } from './models';
import { StreamingWorkers } from './streaming-workers';

const LOCK_MS = 2000;
const POLL_MS = 1000;
/** Work that has not gone on by then has stalled, however loaded the machine is. */
export const STALLED_MS = 120_000;

/** Clients and workers that use every service, for the tests that strike faults meanwhile. */
export class Workload {
  readonly gateways: Gateways;
  readonly ledger: Ledger;
  /** When the last job of each order was done, by the order's number. */
  readonly finishedAt = new Map<number, number>();
  /** How many orders were placed. They are numbered from 0. */
  orders = 0;
  watcherId = '';
  streamingWorkers?: StreamingWorkers;
  private serial = 0;
  private isStopped = false;
  private workers: Promise<void>[] = [];

  constructor(private readonly urls: string[]) {
    this.gateways = new Gateways(urls);
    this.ledger = new Ledger(this.gateways);
  }

  async start(expectedSeconds: number): Promise<void> {
    const files = workloadModels(expectedSeconds).map((content, n) => ({ name: `${n}`, content }));
    await this.gateways.call('deploy', (client, options) => client.deploy(files, options));
    const watcher = await this.gateways.call('watcher', (client, options) =>
      client.startInstance({ process_key: 'watcher' }, options),
    );
    if (!watcher) throw new Error(`The workload did not start: ${this.gateways.wrongAnswers}`);
    this.watcherId = watcher.id;
    this.workers = TOPICS.map((topic) => this.work(topic));
    const { wrongAnswers } = this.gateways;
    this.streamingWorkers = new StreamingWorkers(this.urls, (text) => wrongAnswers.push(text));
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.gateways.close();
    await Promise.all([...this.workers, this.streamingWorkers?.stop()]);
  }

  /** Starts an order, and sends its messages, a signal and a change of variables at the same time. */
  async placeOrder(): Promise<void> {
    const { ledger } = this;
    const number = this.orders++;
    const key = String(number);
    const order = { process_key: 'order', business_key: key, variables: { amount: 5, group: 1 } };
    const paid = { message_name: 'Paid', correlation_key: key, ttl: 'PT1H', variables: { key } };
    const halves = HALVES.map((message_name) => ({ message_name, correlation_key: key }));
    await Promise.all([
      ledger.send('order', `order-${key}`, (client, options) =>
        client.startInstance(order, options),
      ),
      ...[paid, ...halves].map((message) =>
        ledger.send('message', `${message.message_name}-${key}`, (client, options) =>
          client.publishMessage(message, options),
        ),
      ),
      ledger.send('signal', `ping-${key}`, (client, options) =>
        client.broadcastSignal({ signal_name: 'Ping' }, options),
      ),
      ledger.send('variables', `note-${key}`, (client, options) =>
        client.setVariables(this.watcherId, { variables: { note: number } }, options),
      ),
    ]);
  }

  async startFanOut(): Promise<void> {
    await this.ledger.send('fanOut', `fanOut-${this.serial++}`, (client, options) =>
      client.startInstance({ process_key: 'fanOut' }, options),
    );
  }

  /** One client, which places its next order when the last one was acknowledged. */
  async placeOrdersWhile(goesOn: () => boolean, pauseMs: number): Promise<void> {
    while (goesOn() && !this.isStopped) {
      await this.placeOrder();
      await sleep(pauseMs);
    }
  }

  /** The numbers of the orders below `end` whose last job is not done. */
  unfinished(end = this.orders): number[] {
    return [...Array(end).keys()].filter((number) => !this.finishedAt.has(number));
  }

  /** Fails at once on a wrong answer, so that a long run stops near the cause. */
  async until(what: string, holds: () => boolean): Promise<void> {
    const deadline = performance.now() + STALLED_MS;
    for (;;) {
      const { wrongAnswers } = this.gateways;
      if (wrongAnswers.length > 0) throw new Error(`Wrong answers:\n${wrongAnswers.join('\n')}`);
      if (holds()) return;
      if (performance.now() > deadline) throw new Error(`Waited in vain until ${what}. ${this}`);
      await sleep(20);
    }
  }

  toString(): string {
    const unanswered = this.ledger.all().flatMap((write) => (write.pending ? write.id : []));
    return `Unfinished orders: [${this.unfinished()}]. Unanswered writes: [${unanswered}].`;
  }

  private async work(topic: string): Promise<void> {
    while (!this.isStopped) {
      // A worker of its own for each poll, so that two of them can meet at one job.
      const worker_id = `${topic}-${this.serial++}`;
      const poll = { worker_id, topic, lock_ms: LOCK_MS, wait_ms: POLL_MS };
      const answer = await this.gateways.call(worker_id, (client, options) =>
        client.activateJobs(poll, options),
      );
      if (!answer) return;
      for (const job of answer.items) void this.complete(job, worker_id);
    }
  }

  /** The result is the id of the write, so the instance shows which completion took effect. */
  private async complete(job: ActivatedJob, worker_id: string): Promise<void> {
    const id = `done-${this.serial++}`;
    const result = { worker_id, variables: { [job.topic]: id } };
    const write = await this.ledger.send('completion', id, (client, options) =>
      client.completeJob(job.id, result, options),
    );
    const number = Number(job.business_key);
    if (write.isAcknowledged && job.topic === 'bill' && !this.finishedAt.has(number)) {
      this.finishedAt.set(number, performance.now());
    }
  }
}
