/** The messages between the gateways, which hold the job streams, and the instances service. */
import type { Instance } from './api';
import type { LockedJob } from './subjects';

/** How many more jobs a stream accepts. A higher revision replaces a lower one. */
export interface Demand {
  room: number;
  revision: number;
}

export interface JobStreamDemand extends Demand {
  orgId: string;
  /** The worker chooses it, so it is unique only within an org. */
  id: string;
  topic: string;
  workerId: string;
  lockMs: number;
}

/** A gateway publishes this after a change, and repeats it each second. */
export interface DemandReport {
  gatewayId: string;
  streams: JobStreamDemand[];
}

export const DEMAND_REPEAT_MS = 1000;

export interface PushedJobs {
  orgId: string;
  id: string;
  jobs: LockedJob[];
  /** Jobs may have been locked for this stream without reaching it, so it must end. */
  isInterrupted?: boolean;
}

/** What one commit sends to one gateway. */
export interface Push {
  streams: PushedJobs[];
  /** Instances whose end a request at the gateway waits for. */
  endedInstances: Instance[];
}

/** For each stream of the push, in order: how many of its first jobs went to the worker. */
export type PushReply = (Demand & { accepted: number })[];
