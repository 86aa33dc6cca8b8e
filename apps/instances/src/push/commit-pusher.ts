import { Bus } from '@millrace/bus';
import { ByteBudget, memoryLimits, type Release } from '@millrace/capacity';
import { ProcessCatalog } from '@millrace/catalog';
import {
  type api,
  DEMAND_REPEAT_MS,
  type LockedJob,
  sizeOf,
  type WorkScope,
} from '@millrace/contracts';
import { type InstanceState, summaryOf, visibleVariables } from '@millrace/engine';
import { type CommitObserver, instanceStreams, type PendingCommit } from '@millrace/event-store';
import { Telemetry } from '@millrace/platform';
import type { JobRow } from '@millrace/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { sizeOfInstanceResponse, toInstanceResponse } from '../instances/instance-response';
import { LocksService } from '../work/locks.service';
import { toLockedJob } from '../work/work-responses';
import { DemandTable, type KnownStream } from './demand-table';
import { PushBatch } from './push-batch';

/** A larger job or instance is fetched by the gateway, which does so in pages. */
const MAX_PUSHED_BYTES = 64 * 1024;
const BYTES_PER_JOB = 500;

interface Prepared {
  jobs: { id: string; stream: KnownStream; processKey: string; scope: WorkScope }[];
  end?: { gatewayId: string; instance: api.Instance };
  releases: Release[];
}

type Pending = PendingCommit<InstanceState>;

/**
 * Locks new jobs for the waiting workers in the commit that creates them, and then sends them with
 * the variables that are in memory. It also sends an instance's end to the gateway that waits for
 * it. Whatever is not pushed is announced by a notification, and fetched.
 */
@Injectable()
export class CommitPusher
  implements CommitObserver<InstanceState>, OnApplicationBootstrap, OnModuleDestroy
{
  private readonly demands = new DemandTable(() => this.bus.replicas.of('instances').length);
  /** The id of the waiting gateway, by the id of the instance. */
  private readonly awaited = new LRUCache<string, string>({
    maxSize: 20_000,
    sizeCalculation: () => 1,
  });
  private readonly prepared = new Map<Pending, Prepared>();
  private readonly budget = new ByteBudget(memoryLimits.smallCache);
  private stop?: () => Promise<void>;

  constructor(
    private readonly bus: Bus,
    private readonly catalog: ProcessCatalog,
    private readonly locks: LocksService,
    private readonly telemetry: Telemetry,
  ) {}

  onApplicationBootstrap(): void {
    const timer = setInterval(() => this.demands.removeSilent(), DEMAND_REPEAT_MS).unref();
    const unsubscribe = this.bus.pushes.onDemand((report) =>
      this.interrupt(this.demands.record(report)),
    );
    this.stop = () => {
      clearInterval(timer);
      return unsubscribe();
    };
  }

  async onModuleDestroy(): Promise<void> {
    await this.stop?.();
  }

  pushEndOf(instanceId: string, gatewayId: string): void {
    this.awaited.set(instanceId, gatewayId);
  }

  beforeCommit(pending: Pending): void {
    const prepared: Prepared = { jobs: [], releases: [] };
    if (instanceStreams.hasEnded(pending.state)) this.prepareEnd(pending.state, prepared);
    else if (this.demands.hasDemand) this.lockNewJobs(pending, prepared);
    if (prepared.releases.length > 0) this.prepared.set(pending, prepared);
  }

  afterCommit(stored: Pending[], rows: Map<string, JobRow>): void {
    const all = this.take(stored);
    if (all.length === 0) return;
    const batch = this.newBatch();
    for (const { jobs, end } of all) {
      for (const { id, stream, processKey, scope } of jobs) {
        const row = rows.get(id);
        const job: LockedJob | undefined = row && toLockedJob(row, { processKey }, scope);
        if (job) batch.addJob(stream, job);
        else this.demands.settle(stream, 1);
      }
      if (end) batch.addEnd(end.gatewayId, end.instance);
    }
    this.telemetry.pushedJobs.inc({ service: 'instances' }, rows.size);
    void batch.send().then(() => release(all));
  }

  afterFailure(failed: Pending[], isRejected: boolean): void {
    const all = this.take(failed);
    release(all);
    const streams = all.flatMap(({ jobs }) => jobs.map(({ stream }) => stream));
    for (const stream of streams) this.demands.settle(stream, 1);
    if (!isRejected) this.interrupt([...new Set(streams)]);
  }

  private lockNewJobs({ state, change }: Pending, prepared: Prepared): void {
    const record = change.appends.at(-1)?.record;
    if (!record || state.status !== 'active' || state.root.bytes > MAX_PUSHED_BYTES) return;
    for (const jobId of change.newJobIds ?? []) {
      const job = state.waits.get(jobId);
      if (job?.kind !== 'job' || job.isWithheld || job.availableAt !== undefined) continue;
      const stream = this.demands.reserve(record.org_id, job.topic);
      if (!stream) continue;
      const variables = visibleVariables(state, job.id) ?? {};
      if (!this.reserve(BYTES_PER_JOB + sizeOf(variables) + sizeOf(job.headers), prepared)) {
        // The instance's other jobs are probably as large, and are not measured.
        return this.demands.settle(stream, 1);
      }
      const { processKey, businessKey } = summaryOf(state);
      prepared.jobs.push({ id: job.id, stream, processKey, scope: { businessKey, variables } });
      (change.locks ??= []).push({
        jobId: job.id,
        workerId: stream.workerId,
        until: record.at + stream.lockMs,
        jobStreamId: stream.id,
      });
    }
  }

  private prepareEnd(state: InstanceState, prepared: Prepared): void {
    const gatewayId = this.awaited.peek(state.id);
    if (gatewayId === undefined) return;
    this.awaited.delete(state.id);
    const model = this.catalog.peek(state.definitionId);
    if (!model || !this.reserve(sizeOfInstanceResponse(state), prepared)) return;
    prepared.end = { gatewayId, instance: toInstanceResponse(model, state) };
  }

  private reserve(bytes: number, { releases }: Prepared): boolean {
    const reservation = bytes <= MAX_PUSHED_BYTES && this.budget.tryReserve(bytes);
    if (reservation) releases.push(reservation);
    return Boolean(reservation);
  }

  private take(commits: Pending[]): Prepared[] {
    const taken: Prepared[] = [];
    for (const pending of this.prepared.size > 0 ? commits : []) {
      const prepared = this.prepared.get(pending);
      if (prepared) taken.push(prepared);
      this.prepared.delete(pending);
    }
    return taken;
  }

  private interrupt(streams: KnownStream[]): void {
    if (streams.length === 0) return;
    const batch = this.newBatch();
    for (const stream of streams) batch.addInterruption(stream);
    void batch.send();
  }

  private newBatch(): PushBatch {
    return new PushBatch(this.bus, this.demands, this.locks);
  }
}

function release(all: Prepared[]): void {
  for (const { releases } of all) for (const each of releases) each();
}
