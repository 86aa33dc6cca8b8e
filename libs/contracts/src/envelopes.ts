import { z } from 'zod';
import type { Instance, List, TokenDetail } from './api';
import { clusterCommand } from './cluster';
import { binding } from './dispatch';
import { instanceCommand, migration, startParameters } from './instance-commands';
import type { Variables } from './json';
import type { Fault } from './problem';

/** On whose behalf a service is called. */
export const caller = z.object({
  orgId: z.string(),
  /** Who or what caused this, such as `key:ID/worker:packer` or `instance:ID`. */
  actor: z.string(),
  requestId: z.string().optional(),
  /** A call with this id takes effect once. A repeat gets the first answer. */
  once: z.object({ id: z.string(), fingerprint: z.string().optional() }).optional(),
  /**
   * The database's epoch when the reason for this call was read. In another epoch, the call is not
   * stored.
   */
  epoch: z.string().optional(),
  /** The sender has tried this call before, so it may be what crashed the receiver's process. */
  isRedelivery: z.boolean().optional(),
  /** The W3C trace context of the work that caused this call. */
  traceparent: z.string().optional(),
});

const addressed = {
  caller,
  streamId: z.string(),
  /** For a command about a job: the worker that sends it. */
  workerId: z.string().optional(),
};

export const instanceEnvelope = z.object({
  ...addressed,
  command: z.discriminatedUnion('type', [
    ...instanceCommand.options,
    z.object({
      type: z.literal('startProcess'),
      process: z.union([z.object({ definitionId: z.string() }), binding]),
      beginning: startParameters,
    }),
    z.object({ type: z.literal('migrate'), migration, dryRun: z.boolean() }),
  ]),
  /** Whether the answer should include the instance. */
  show: z.boolean().optional(),
  /** For a start: the gateway that waits for the instance's end, and is sent the instance then. */
  awaitedBy: z.string().optional(),
  /** The command is one of many, which take turns with the org's other commands. */
  isBackground: z.boolean().optional(),
  /** The command is decided on a copy of the instance, and nothing is stored. */
  dryRun: z.boolean().optional(),
});

export const clusterEnvelope = z.object({
  ...addressed,
  command: z.discriminatedUnion('type', [
    ...clusterCommand.options,
    z.object({ type: z.literal('describeWork'), id: z.string() }),
  ]),
});

/** Asks for an instance or, with `waitId`, for the variables that this job or task sees. */
export const readRequest = z.object({
  orgId: z.string(),
  streamId: z.string(),
  waitId: z.string().optional(),
  /**
   * This field is ignored, because after a failover one version may stand for two different states.
   */
  version: z.number().optional(),
  /** The hash of the stream's last record, if the sender has just read it. */
  head: z.string().optional(),
  /** The read is refused with ANSWER_FULL if the answer already holds a page. */
  isOptional: z.boolean().optional(),
  /** Asks only whether the instance is busy. */
  busyOnly: z.boolean().optional(),
  /** Asks only what the listeners of the task `waitId`, on this token, have decided. */
  listenerToken: z.number().optional(),
  withLocals: z.boolean().optional(),
  /** Asks for a page of the instance's tokens instead. */
  tokens: z
    .object({ elementId: z.string().optional(), after: z.number(), limit: z.number() })
    .optional(),
});

export type Caller = z.infer<typeof caller>;
export type InstanceEnvelope = z.infer<typeof instanceEnvelope>;
export type ClusterEnvelope = z.infer<typeof clusterEnvelope>;
export type CommandEnvelope = InstanceEnvelope | ClusterEnvelope;
export type ReadRequest = z.infer<typeof readRequest>;

/** The members that a cluster's job or task is for. */
export interface BatchWork {
  id: string;
  members: { instanceId: string; stepId: string }[];
  /** Set only if the members are worked on one after another. */
  turn?: { position: number; size: number };
}

export interface CommandReply {
  changed: boolean;
  instance?: Instance;
  /** The command has begun work that goes on in slices. */
  isBusy?: boolean;
  /** For a claim or a completion: the token on which the task's listeners were started. */
  listenerToken?: number;
  /** For a migration or a modification. */
  warnings?: Fault[];
  /** For `takeJob` and `describeWork`. */
  work?: BatchWork;
}

export interface WorkScope {
  businessKey: string | null;
  variables: Variables;
  localVariables?: Variables;
}

export type ListenerVerdict =
  { status: 'running' | 'ended' } | { status: 'denied'; reason?: string };

export interface ReadReply {
  verdict?: ListenerVerdict;
  instance?: Instance;
  scope?: WorkScope;
  tokens?: List<TokenDetail>;
  /** Whether the instance is between two slices of work. */
  isBusy?: boolean;
}
