import {
  type Demand,
  DEMAND_REPEAT_MS,
  type DemandReport,
  type JobStreamDemand,
} from '@millrace/contracts';

/** A stream that has not been reported for this long gets no jobs, since its gateway may be gone. */
const SILENT_MS = 3 * DEMAND_REPEAT_MS;
/** Longer than a push takes to fail, so that an interruption is still reported after an outage. */
const FORGOTTEN_MS = 60_000;

/** A job stream, as one replica of the instances service knows it. */
export interface KnownStream extends JobStreamDemand {
  gatewayId: string;
  reportedAt: number;
  /** The jobs that are being committed or pushed for it, which `room` does not reflect yet. */
  inFlight: number;
  /** It gets no more jobs, and its gateway must end it. */
  isInterrupted: boolean;
}

/** An org's id holds no space. */
const keyOf = (orgId: string, name: string): string => `${orgId} ${name}`;

/** The job streams of all gateways, and the room that each has for this replica's jobs. */
export class DemandTable {
  private readonly streams = new Map<string, KnownStream>();
  /** The streams that have room, by topic. The next to be served comes first. */
  private readonly ready = new Map<string, Set<KnownStream>>();

  constructor(private readonly countReplicas: () => number) {}

  get hasDemand(): boolean {
    return this.ready.size > 0;
  }

  /** Returns those of the reported streams that are interrupted. */
  record({ gatewayId, streams }: DemandReport): KnownStream[] {
    const interrupted: KnownStream[] = [];
    for (const demand of streams) {
      const { orgId, id, topic, workerId, lockMs } = demand;
      const key = JSON.stringify([gatewayId, orgId, id, topic, workerId, lockMs]);
      let stream = this.streams.get(key);
      if (!stream) {
        stream = { gatewayId, reportedAt: 0, inFlight: 0, isInterrupted: false, ...demand };
        this.streams.set(key, stream);
      }
      stream.reportedAt = performance.now();
      this.update(stream, demand);
      if (stream.isInterrupted && demand.room > 0) interrupted.push(stream);
    }
    return interrupted;
  }

  /** Takes room for one job. The streams of a topic get jobs in turn. */
  reserve(orgId: string, topic: string): KnownStream | undefined {
    const ready = this.ready.get(keyOf(orgId, topic));
    const stream = ready?.values().next().value;
    if (!ready || !stream) return undefined;
    stream.inFlight++;
    if (ready.size > 1) ready.delete(stream);
    this.place(stream);
    return stream;
  }

  /** Ends the reservations for some jobs. `demand` is the gateway's answer to their push. */
  settle(stream: KnownStream, jobs: number, demand: Demand = stream): void {
    stream.inFlight -= jobs;
    this.update(stream, demand);
  }

  interrupt(stream: KnownStream): void {
    stream.isInterrupted = true;
    this.place(stream);
  }

  removeSilent(): void {
    const now = performance.now();
    for (const [key, stream] of this.streams) {
      if (now - stream.reportedAt > SILENT_MS) this.settle(stream, 0, withoutRoom(stream));
      if (now - stream.reportedAt > FORGOTTEN_MS) this.streams.delete(key);
    }
  }

  private update(stream: KnownStream, { room, revision }: Demand): void {
    if (revision >= stream.revision) {
      stream.room = room;
      stream.revision = revision;
    }
    this.place(stream);
  }

  /** Each replica uses its share of the room, so that together they exceed it only by rounding. */
  private place(stream: KnownStream): void {
    const key = keyOf(stream.orgId, stream.topic);
    const ready = this.ready.get(key) ?? new Set();
    const share = Math.ceil(stream.room / Math.max(this.countReplicas(), 1));
    if (share > stream.inFlight && !stream.isInterrupted) ready.add(stream);
    else ready.delete(stream);
    if (ready.size > 0) this.ready.set(key, ready);
    else this.ready.delete(key);
  }
}

/** The demand to assume until the gateway reports the stream again. */
export function withoutRoom({ revision }: Demand): Demand {
  return { room: 0, revision };
}
