import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Http } from '../support/http';
import { draw } from '../support/seeded';
import { checkWorkload } from '../support/workload/checks';
import { saveTables } from '../support/workload/save-tables';
import { Workload } from '../support/workload/workload';
import { type Cost, type Costs, costSince, seconds } from './costs';
import type { Fault } from './faults/fault';
import { checkFeed } from './feed-check';
import { Fleet } from './fleet';

const ORDER_PAUSE_MS = 300;
const FAULTS_PER_FAN_OUT = 10;
/** About as long as the writes of an order take. */
const WRITES_MS = 60;

export interface Run {
  natsProgram: string;
  seed: number;
  logFolder: string;
  costs: Costs;
}

/** Faults on a new fleet and an empty database, and then all checks. */
export class Round {
  private readonly fleet: Fleet;
  workload!: Workload;

  constructor(private readonly run: Run) {
    this.fleet = new Fleet(run.natsProgram, run.logFolder);
  }

  /** `firstNumber` is the place of the first of these faults in the whole run. */
  async play(faults: Fault[], firstNumber: number): Promise<void> {
    await this.fleet.start();
    try {
      await this.strikeAndCheck(faults, firstNumber);
    } catch (error) {
      // The database may be the server that is down.
      await saveTables(this.fleet.database.primary.url, this.run.logFolder).catch(() => undefined);
      throw error;
    }
  }

  async stop(): Promise<void> {
    await Promise.all([this.workload?.stop(), this.fleet.stop()]);
  }

  private async strikeAndCheck(faults: Fault[], firstNumber: number): Promise<void> {
    const { fleet } = this;
    const urls = fleet.replicas.map((replica) => replica.url);
    const workload = (this.workload = new Workload(urls));
    await workload.start(faults.length);
    let isStriking = true;
    const client = workload.placeOrdersWhile(() => isStriking, ORDER_PAUSE_MS);
    await this.workGoesOn();

    for (const [index, fault] of faults.entries()) {
      const label = `Fault ${firstNumber + index}, ${fault.name}`;
      this.note(label);
      if (index % FAULTS_PER_FAN_OUT === 0) void workload.startFanOut();
      const cost = await this.strike(fault, firstNumber + index).catch((error: Error) => {
        fleet.requireHealthy();
        throw new Error(`${label}: ${error.message}`, { cause: error });
      });
      this.run.costs.add(fault.name, cost);
      this.note(`  took ${seconds(cost.tookMs)} s, stood still ${seconds(cost.standstillMs)} s`);
    }
    isStriking = false;
    await fleet.allStarted();

    this.note('Checking');
    const databaseUrl = fleet.database.primary.url;
    await checkWorkload(workload, new Http(urls[0]!), databaseUrl);
    await client;
    await checkFeed(fleet.nats.url, databaseUrl);
    fleet.requireHealthy();
    this.note('Checked');
  }

  private async strike(fault: Fault, number: number): Promise<Cost> {
    const { fleet, workload } = this;
    const since = performance.now();
    let draws = 0;
    let lostWrites = 0;
    const next = () => draw(this.run.seed, 'choice', number, draws++);
    await fault.strike({
      fleet,
      workload,
      choose: (candidates) => candidates[Math.floor(next() * candidates.length)]!,
      amidWrites: () => {
        void workload.placeOrder();
        return sleep(next() * WRITES_MS);
      },
      workGoesOn: () => this.workGoesOn(),
      countLost: (writes) => (lostWrites += writes),
    });
    await this.workGoesOn();
    if (fault.awaitsAllOrders) {
      const end = workload.orders;
      await workload.until('all orders are finished', () => workload.unfinished(end).length === 0);
    }
    fleet.requireHealthy();
    return costSince(since, workload, lostWrites);
  }

  private async workGoesOn(): Promise<void> {
    const { workload } = this;
    const unanswered = workload.ledger.all().filter((write) => write.pending);
    const firstNew = workload.orders;
    void workload.placeOrder();
    await workload.until(
      'work goes on',
      () =>
        unanswered.every((write) => !write.pending) &&
        [...workload.finishedAt.keys()].some((number) => number >= firstNew),
    );
  }

  /** With the time, to be read beside the servers' logs. */
  private note(text: string): void {
    appendFileSync(join(this.run.logFolder, 'faults.log'), `${new Date().toISOString()} ${text}\n`);
  }
}
