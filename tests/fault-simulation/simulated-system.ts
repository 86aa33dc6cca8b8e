import { resolve } from 'node:path';
import { BatchingModule } from '@millrace/batching';
import { Bus, MemoryTransport } from '@millrace/bus';
import { serviceNames, servicesWithInstances } from '@millrace/contracts';
import { DecisionsModule } from '@millrace/decisions';
import { freePort } from '@millrace/embedded';
import { GatewaySettings, startGateway } from '@millrace/gateway';
import { HistoryModule } from '@millrace/history';
import { IdentityModule } from '@millrace/identity';
import { InstancesModule } from '@millrace/instances';
import { type Running, Settings, startService, Telemetry } from '@millrace/platform';
import { SignalsModule } from '@millrace/signals';
import { Database } from '@millrace/store';
import { TimersModule } from '@millrace/timers';
import { addCrashPoints, type Crashable } from './crash-points';
import type { FaultPlan } from './fault-plan';
import { FaultyWire } from './faulty-wire';

const REPLICAS = 3;
const GATEWAYS = 2;

const modules = {
  identity: IdentityModule,
  history: HistoryModule,
  instances: InstancesModule,
  decisions: DecisionsModule,
  batching: BatchingModule,
  signals: SignalsModule,
  timers: TimersModule,
};

/** One for all replicas, because each one would watch this process until it ends. */
const telemetry = new Telemetry(process.env.SIMULATION_LOG ?? 'silent');

/** All the services, with a bus, a pool and caches of their own, as one process has them. */
class Replica implements Crashable {
  hasCrashed = false;
  private signalCrash?: () => void;

  constructor(private readonly transport: FaultyWire) {}

  crash(): void {
    this.hasCrashed = true;
    void this.transport.close();
    this.signalCrash?.();
  }

  /** Ends when the replica has crashed and its resources are free. */
  async run(databaseUrl: string, plan: FaultPlan, onStarted: () => void): Promise<void> {
    const crashed = new Promise<void>((signal) => (this.signalCrash = signal));
    const database = await Database.open({ url: databaseUrl, poolSize: 5 }, telemetry.log);
    const bus = new Bus(this.transport);
    const platform = { bus, database, telemetry, settings: new Settings() };
    const services: Running[] = [];
    try {
      for (const name of [...servicesWithInstances, ...serviceNames]) {
        services.push(await startService(name, modules[name], platform));
      }
      addCrashPoints(database, this, plan);
      onStarted();
      await crashed;
    } finally {
      this.crash();
      bus.waitsForServices = false;
      await Promise.all(services.map((service) => service.close()));
      await bus.close();
      await database.close();
    }
  }
}

/** The real gateway and services in this process. A new replica replaces each one that crashes. */
export class SimulatedSystem {
  readonly urls: string[] = [];
  private readonly shared = new MemoryTransport();
  private readonly replicas = new Set<Replica>();
  private readonly running: Promise<void>[] = [];
  private readonly gateways: Running[] = [];
  private isStopping = false;

  constructor(
    private readonly databaseUrl: string,
    private readonly plan: FaultPlan,
  ) {}

  async start(): Promise<void> {
    for (let count = 0; count < REPLICAS; count++) {
      await new Promise<void>((started, failed) => {
        const running = this.keepReplicaRunning(started);
        running.catch(failed);
        this.running.push(running);
      });
    }
    for (let count = 0; count < GATEWAYS; count++) await this.addGateway();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    this.plan.isActive = false;
    for (const gateway of this.gateways.reverse()) await gateway.close();
    for (const replica of this.replicas) replica.crash();
    await Promise.all(this.running);
    await this.shared.close();
  }

  private async keepReplicaRunning(onStarted: () => void): Promise<void> {
    while (!this.isStopping) {
      const replica = new Replica(new FaultyWire(this.shared, this.plan));
      this.replicas.add(replica);
      await replica.run(this.databaseUrl, this.plan, onStarted);
      this.replicas.delete(replica);
    }
  }

  private async addGateway(): Promise<void> {
    const bus = new Bus(new FaultyWire(this.shared, this.plan));
    const port = await freePort();
    const settings = Object.assign(new GatewaySettings(), {
      port,
      assets: resolve('dist/console'),
    });
    this.gateways.push(bus, await startGateway(bus, telemetry, settings));
    this.urls.push(`http://127.0.0.1:${port}`);
  }
}
