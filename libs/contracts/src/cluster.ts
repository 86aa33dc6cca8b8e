/**
 * The protocol between the members of a batch and their cluster.
 *
 * A member is one execution of a batch activity in one instance. It keeps its own tokens,
 * variables, gateways, boundary events and incidents. Its jobs and user tasks are called *steps*.
 * The member hands each step to the cluster, which opens it as a wait of the cluster's stream, so
 * that shared work outlives any one member. Messages are asynchronous, arrive exactly once, and
 * keep the order of their sender. So either side may get a message about a step or a member that
 * it has already dropped. A `turn` numbers the cluster's commands that a member must answer.
 *
 *     member                    cluster
 *     arrive           ->
 *                      <-       batchJoined
 *                      <-       batchReleased (turn 1)
 *     reached, rested  ->                                  opens a job or task
 *                      <-       batchStepDone (turn 2)     …and so on for each step
 *     through          ->
 *                      <-       batchLeave                 when all are through
 *
 * Batches do not nest, and the steps of a called process are not part of its caller's batch.
 */
import { z } from 'zod';
import type { Chain } from './instance-commands';
import { storedVariables, workCommand } from './work-commands';

/** Timeouts are ISO 8601 durations, counted from the first arrival. */
const activationRule = z.discriminatedUnion('type', [
  z.object({ type: z.literal('threshold'), count: z.number(), timeout: z.string() }),
  /** A threshold whose timeout is the fewest days that any member has in `variable`. */
  z.object({ type: z.literal('dueDate'), count: z.number(), variable: z.string() }),
  /** `max` applies while a matching instance can still arrive, and `min` otherwise. */
  z.object({
    type: z.literal('minMax'),
    min: z.object({ count: z.number(), timeout: z.string() }),
    max: z.object({ count: z.number(), timeout: z.string() }),
  }),
]);

/** The batch configuration that `readBatch` reads from an activity. */
export const batchConfiguration = z.object({
  activity: z.enum(['task', 'subProcess']),
  maxSize: z.number(),
  execution: z.enum(['parallel', 'taskBased', 'caseBased']),
  /** Paths into the variables. Their values are an instance's data view. */
  groupBy: z.array(z.string()),
  /** Without a rule a cluster is activated at once. */
  rule: activationRule.nullable(),
});

const stepBase = {
  /**
   * A wait id of the instance, although the instance opens no wait with it. Hosts pass it to
   * `visibleVariables`, as they do for the instance's own jobs.
   */
  id: z.string(),
  definitionId: z.string(),
  elementId: z.string(),
  headers: storedVariables.optional(),
};

/** The `JobWait` or `TaskWait` that the member would have opened outside a batch. */
export const batchStep = z.discriminatedUnion('kind', [
  z.object({ ...stepBase, kind: z.literal('job'), topic: z.string(), retries: z.number() }),
  z.object({
    ...stepBase,
    kind: z.literal('task'),
    name: z.string().nullable(),
    assignee: z.string().nullable(),
    candidateGroups: z.array(z.string()),
    candidateUsers: z.array(z.string()),
  }),
]);

/** A wait id of the instance, new for each execution of the batch activity. */
const memberId = z.string();

/**
 * A request carries the same chain as anything else that the member sends. `batchReleased` and
 * `batchLeave` carry the chain of the request that caused them, if there was one. So an endless
 * loop through a batch that never waits is stopped like any other.
 */
const chain = z.custom<Chain>().optional();

/**
 * A token has entered the batch activity, whose boundary events are armed. It waits there, and
 * runs nothing of the activity, until `batchReleased`.
 */
const arrive = z.object({
  type: z.literal('arrive'),
  memberId,
  definitionId: z.string(),
  elementId: z.string(),
  /**
   * From `groupOf` in the batch library. An instance that can still reach an activity with a
   * min-max rule, and is not yet a member there, holds an `approach` subscription with this key.
   */
  group: z.string(),
  batch: batchConfiguration,
  /**
   * For a due-date rule, from `dueDaysOf`. If that refuses, the member raises an incident instead
   * of arriving.
   */
  dueDays: z.number().optional(),
  /**
   * If the batch activity is itself a job or user task, its step is sent here and not with
   * `reached`. So a member that arrives late is part of the shared job as soon as it joins.
   */
  step: batchStep.optional(),
  chain,
});

const progress = [
  /** A token waits at a step. This is sent again when the incident of a failed step is resolved. */
  z.object({ type: z.literal('reached'), memberId, step: batchStep }),
  /**
   * A token was removed from its step, for example by a boundary event. The member stays in the
   * cluster.
   */
  z.object({ type: z.literal('withdrawn'), memberId, stepId: z.string() }),
  /**
   * The member has run as far as it can. The cluster opens no work while any member is still
   * running, which a member is from a `reached`, a `withdrawn` or a command with a `turn` until
   * this request. So a member must send `rested` after each of those. It sends it last, at the end
   * of the first command that leaves no decision pending inside the batch. Any other wait counts as
   * rest: a step, a timer, a message, a called process, an incident or a suspension.
   */
  z.object({
    type: z.literal('rested'),
    memberId,
    /**
     * The highest turn that the member has received, or 0. The cluster ignores one below the last
     * that it sent.
     */
    turn: z.number(),
  }),
  /**
   * The activity's content has ended, and the token waits at the activity for `batchLeave`. The
   * member has no steps, and need not send `rested`.
   */
  z.object({ type: z.literal('through'), memberId, chain }),
  /**
   * The token was removed from the batch activity before `batchLeave`, for example by a boundary
   * event, an error or the end of its instance. Its steps are dropped. This is the member's last
   * request.
   */
  z.object({ type: z.literal('left'), memberId, chain }),
] as const;

/**
 * What a member dispatches `to: 'batching'`. It names no cluster, because the member may leave
 * before it learns the cluster's id. A host sends `arrive` to the group's open cluster or to a new
 * one. It sends the other requests to the cluster whose summaries list the member, and drops them
 * if there is none.
 */
export const clusterRequest = z.discriminatedUnion('type', [arrive, ...progress]);

export const activationReason = z.enum(['immediate', 'count', 'timeout', 'full', 'manual']);

const turn = z.number();

/**
 * What a cluster sends to a member. These commands are never refused, and change nothing if the
 * member has left. A command with a `turn` is answered by `rested`, `through` or `left`, even if
 * its step was withdrawn meanwhile. A suspended instance answers `rested`, and acts when it is
 * resumed.
 */
export const memberCommand = z.discriminatedUnion('type', [
  /** Only recorded in the member's history. */
  z.object({ type: z.literal('batchJoined'), memberId, clusterId: z.string() }),
  /**
   * The member runs the activity's content. If its step was sent with `arrive`, it keeps waiting at
   * that step.
   */
  z.object({
    type: z.literal('batchReleased'),
    memberId,
    clusterId: z.string(),
    reason: activationReason,
    turn,
    chain,
  }),
  /** Acts like `completeJob` or `completeTask` for the step or, with `error`, like `throwError`. */
  z.object({
    type: z.literal('batchStepDone'),
    memberId,
    stepId: z.string(),
    turn,
    variables: storedVariables.optional(),
    localVariables: storedVariables.optional(),
    error: z.object({ code: z.string(), message: z.string().optional() }).optional(),
  }),
  /**
   * The job is out of retries, and the cluster has dropped the step. The member raises an incident
   * at its task.
   */
  z.object({
    type: z.literal('batchStepFailed'),
    memberId,
    stepId: z.string(),
    turn,
    errorMessage: z.string().optional(),
  }),
  /** The batch activity completes, and only now counts as completed. The member sends no answer. */
  z.object({ type: z.literal('batchLeave'), memberId, chain }),
]);

export const clusterCommand = z.discriminatedUnion('type', [
  ...workCommand.options,
  ...progress,
  /**
   * A cluster that is not open refuses this with CLUSTER_CLOSED. The host then looks for the open
   * cluster again.
   */
  arrive.extend({
    /** Whether another instance holds an `approach` subscription for this group. */
    isAnotherApproaching: z.boolean(),
  }),
  /**
   * Work on a job (or, in a simulation, a user task) begins, which closes the cluster and fixes the
   * job's members. A host must have this command accepted before it tells the worker who the
   * members are.
   */
  z.object({ type: z.literal('takeJob'), id: z.string() }),
  /** Activates a gathering cluster by hand. */
  z.object({ type: z.literal('release') }),
]);

export type ClusterStatus = 'init' | 'ready' | 'maxloaded' | 'running' | 'terminated';

export interface MemberRef {
  memberId: string;
  instanceId: string;
}

/**
 * What hosts index and list. Members are given as changes, so the cost of an arrival does not
 * depend on the cluster's size.
 */
export interface ClusterSummary {
  definitionId: string;
  elementId: string;
  group: string;
  state: ClusterStatus;
  /**
   * Whether the cluster accepts arrivals. A group has at most one open cluster, and a closed one
   * never reopens.
   */
  isOpen: boolean;
  size: number;
  foundedAt: number;
  /** When the timeout will activate it; null once it is activated. */
  activatesAt: number | null;
  /** The members that have joined since the last summary. */
  joined: MemberRef[];
  /**
   * The ids of the members that have left since the last summary. Every member leaves eventually.
   */
  left: string[];
}

export type ActivationRule = z.infer<typeof activationRule>;
export type ActivationReason = z.infer<typeof activationReason>;
export type BatchConfiguration = z.infer<typeof batchConfiguration>;
export type BatchStep = z.infer<typeof batchStep>;
export type ClusterRequest = z.infer<typeof clusterRequest>;
export type MemberCommand = z.infer<typeof memberCommand>;
export type ClusterCommand = z.infer<typeof clusterCommand>;
