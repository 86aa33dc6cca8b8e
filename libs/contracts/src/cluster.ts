/**
 * The protocol between the members of a batch and their cluster.
 *
 * A member is one execution of a batch activity in one instance. It keeps its own tokens,
 * variables, gateways, boundary events and incidents. Only its jobs and user tasks, its *steps*,
 * are not its own: it hands each to the cluster, which opens it as a wait of the cluster's stream,
 * so that shared work outlives any one member. Messages are asynchronous, arrive exactly once, and
 * keep the order of their sender. So either side may hear of something that it has given up.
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
 * Batches do not nest, and the steps of a called process are no part of its caller's batch.
 */
import { z } from 'zod';
import type { Chain } from './instance-commands';
import { storedVariables, workCommand } from './work-commands';

/** Timeouts are ISO 8601 durations, counted from the first arrival. */
const activationRule = z.discriminatedUnion('type', [
  z.object({ type: z.literal('threshold'), count: z.number(), timeout: z.string() }),
  /** A threshold whose timeout is the fewest days that any member has in `variable`. */
  z.object({ type: z.literal('dueDate'), count: z.number(), variable: z.string() }),
  /** `max` holds while a like instance is on its way, and `min` otherwise. */
  z.object({
    type: z.literal('minMax'),
    min: z.object({ count: z.number(), timeout: z.string() }),
    max: z.object({ count: z.number(), timeout: z.string() }),
  }),
]);

/** What `readBatch` finds on an activity. */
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
   * A wait id of the instance, which opens no wait with it. Hosts ask `visibleVariables` for it,
   * as they do for a job of the instance's own.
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
 * A request carries the chain that the member would give anything else that it sends, and
 * `batchReleased` and `batchLeave` carry that of the request that caused them, if one did.
 * So a loop through a batch that never waits is stopped like any other.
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
   * min-max rule, and is not a member there, holds an `approach` subscription with this key.
   */
  group: z.string(),
  batch: batchConfiguration,
  /** For a due-date rule, from `dueDaysOf`. If that refuses, the member has an incident instead. */
  dueDays: z.number().optional(),
  /**
   * Where the batch activity is itself a job or user task, its step comes here and not by
   * `reached`, so that a latecomer is part of the shared job from the moment that it joins.
   */
  step: batchStep.optional(),
  chain,
});

const progress = [
  /** A token waits at a step; also again, once the incident of a failed step is resolved. */
  z.object({ type: z.literal('reached'), memberId, step: batchStep }),
  /** A token was taken from its step, by a boundary event for one, and the member stays. */
  z.object({ type: z.literal('withdrawn'), memberId, stepId: z.string() }),
  /**
   * The member has run as far as it can. The cluster opens no work while any member is moving,
   * which it is from a `reached`, a `withdrawn` or a command with a `turn` until this request.
   * So a member owes it after each of those, and sends it last, at the end of the first command
   * that leaves it with no decision under way inside the batch. Any other wait is rest: a step,
   * a timer, a message, a called process, an incident, suspension.
   */
  z.object({
    type: z.literal('rested'),
    memberId,
    /** The highest that it has heard, or 0. An earlier one than the last sent does not count. */
    turn: z.number(),
  }),
  /**
   * The activity's content has ended, and the token waits at the activity for `batchLeave`.
   * The member owes no `rested` and has no steps.
   */
  z.object({ type: z.literal('through'), memberId, chain }),
  /**
   * The token was taken from the batch activity before `batchLeave`, for whatever reason: a
   * boundary event, an error, the end of its instance. Its steps go with it. This is its last word.
   */
  z.object({ type: z.literal('left'), memberId, chain }),
] as const;

/**
 * What a member dispatches `to: 'batching'`. It names no cluster, for it may leave before it hears
 * of one: a host sends `arrive` to the group's open cluster or a new one, sends the others where
 * the summaries say that the member is, and drops them if it is nowhere.
 */
export const clusterRequest = z.discriminatedUnion('type', [arrive, ...progress]);

export const activationReason = z.enum(['immediate', 'count', 'timeout', 'full', 'manual']);

const turn = z.number();

/**
 * What a cluster sends to a member. None is ever refused, and one for a member that has left
 * changes nothing. One with a `turn` is answered by `rested`, `through` or `left`, even if its
 * step was withdrawn meanwhile. A suspended instance answers `rested`, and acts when it is resumed.
 */
export const memberCommand = z.discriminatedUnion('type', [
  /** For the history alone. */
  z.object({ type: z.literal('batchJoined'), memberId, clusterId: z.string() }),
  /** The member runs the activity's content. If its step came with `arrive`, it waits on at that. */
  z.object({
    type: z.literal('batchReleased'),
    memberId,
    clusterId: z.string(),
    reason: activationReason,
    turn,
    chain,
  }),
  /** As `completeJob` or `completeTask` for the step; with `error`, as `throwError`. */
  z.object({
    type: z.literal('batchStepDone'),
    memberId,
    stepId: z.string(),
    turn,
    variables: storedVariables.optional(),
    localVariables: storedVariables.optional(),
    error: z.object({ code: z.string(), message: z.string().optional() }).optional(),
  }),
  /** The job is out of retries, and the cluster has forgotten the step: an incident at its task. */
  z.object({
    type: z.literal('batchStepFailed'),
    memberId,
    stepId: z.string(),
    turn,
    errorMessage: z.string().optional(),
  }),
  /** The batch activity completes, and only now counts as completed. No answer is due. */
  z.object({ type: z.literal('batchLeave'), memberId, chain }),
]);

export const clusterCommand = z.discriminatedUnion('type', [
  ...workCommand.options,
  ...progress,
  /** Refused with CLUSTER_CLOSED by a cluster that is not open: the host looks again. */
  arrive.extend({
    /** Whether another instance holds an `approach` subscription for this group. */
    isAnotherApproaching: z.boolean(),
  }),
  /**
   * Work on a job (or, in a simulation, a user task) begins, which closes the cluster and fixes
   * the job's members. A host has this accepted before it tells the worker who they are.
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

/** What hosts index and list. Members come as changes, so an arrival costs the same at any size. */
export interface ClusterSummary {
  definitionId: string;
  elementId: string;
  group: string;
  state: ClusterStatus;
  /** Whether it takes arrivals. At most one cluster of a group does, and none opens again. */
  isOpen: boolean;
  size: number;
  foundedAt: number;
  /** When the timeout will activate it; null once it is activated. */
  activatesAt: number | null;
  /** The members since the last summary. */
  joined: MemberRef[];
  /** The ids of the members that have gone since the last summary. In the end all have. */
  left: string[];
}

export type ActivationRule = z.infer<typeof activationRule>;
export type ActivationReason = z.infer<typeof activationReason>;
export type BatchConfiguration = z.infer<typeof batchConfiguration>;
export type BatchStep = z.infer<typeof batchStep>;
export type ClusterRequest = z.infer<typeof clusterRequest>;
export type MemberCommand = z.infer<typeof memberCommand>;
export type ClusterCommand = z.infer<typeof clusterCommand>;
