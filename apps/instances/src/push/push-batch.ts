import type { Bus } from '@millrace/bus';
import type { api, LockedJob } from '@millrace/contracts';
import type { LocksService } from '../work/locks.service';
import { type DemandTable, type KnownStream, withoutRoom } from './demand-table';

interface ForGateway {
  jobs: Map<KnownStream, LockedJob[]>;
  endedInstances: api.Instance[];
}

/** Collects what one commit pushes, sends one message to each gateway, and acts on the replies. */
export class PushBatch {
  private readonly gateways = new Map<string, ForGateway>();

  constructor(
    private readonly bus: Bus,
    private readonly demands: DemandTable,
    private readonly locks: LocksService,
  ) {}

  addJob(stream: KnownStream, job: LockedJob): void {
    this.jobsFor(stream).push(job);
  }

  /** The worker then opens another stream, and releases the jobs that did not reach it. */
  addInterruption(stream: KnownStream): void {
    this.demands.interrupt(stream);
    this.jobsFor(stream);
  }

  addEnd(gatewayId: string, instance: api.Instance): void {
    this.forGateway(gatewayId).endedInstances.push(instance);
  }

  /** It never rejects. */
  async send(): Promise<void> {
    await Promise.all([...this.gateways].map(([id, content]) => this.sendTo(id, content)));
  }

  private async sendTo(gatewayId: string, { jobs, endedInstances }: ForGateway): Promise<void> {
    const entries = [...jobs];
    const streams = entries.map(([{ orgId, id, isInterrupted }, ofStream]) => ({
      orgId,
      id,
      jobs: ofStream,
      isInterrupted: isInterrupted || undefined,
    }));
    const reply = await this.bus.pushes.send(gatewayId, { streams, endedInstances });
    entries.forEach(([stream, sent], index) => {
      const answer = typeof reply === 'string' ? undefined : reply[index];
      this.demands.settle(stream, sent.length, answer ?? withoutRoom(stream));
      // The worker may have these jobs, so releasing them could make them run twice.
      if (reply === 'unanswered') this.demands.interrupt(stream);
      else if ((answer?.accepted ?? 0) < sent.length) {
        this.release(stream, sent.slice(answer?.accepted));
      }
    });
  }

  private release(stream: KnownStream, jobs: LockedJob[]): void {
    const { orgId, workerId, id: jobStreamId } = stream;
    this.locks
      .release({ orgId, workerId, jobStreamId, ids: jobs.map(({ id }) => id) })
      .catch(() => this.demands.interrupt(stream));
  }

  private jobsFor(stream: KnownStream): LockedJob[] {
    const { jobs } = this.forGateway(stream.gatewayId);
    let ofStream = jobs.get(stream);
    if (!ofStream) jobs.set(stream, (ofStream = []));
    return ofStream;
  }

  private forGateway(id: string): ForGateway {
    let content = this.gateways.get(id);
    if (!content) this.gateways.set(id, (content = { jobs: new Map(), endedInstances: [] }));
    return content;
  }
}
