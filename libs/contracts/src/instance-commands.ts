import { z } from 'zod';
import { memberCommand } from './cluster';
import type { Json } from './json';
import type { ScriptOutcome } from './scripts';
import { restart } from './restart';
import { storedVariables, workCommand } from './work-commands';

/**
 * The causes of a command, back to the last input from outside. Everything that instances send
 * carries them, so that a storm of signals or an endless recursion can be stopped.
 */
export const causation = z.object({
  /** How often each sending element occurs among the causes. */
  trail: z.record(z.string(), z.number()),
  /** The product of the fan-outs on the way. */
  spread: z.number(),
  /**
   * The fan-outs, by element, from before any element repeated. Each counts only once its own
   * element repeats.
   */
  widths: z.record(z.string(), z.number()).optional(),
});

/** Identifies one delivery of a published message, so that the receiver can give it back. */
export const messageReceipt = z.object({ id: z.string(), group: z.string() });

export const target = z.object({ type: z.string(), id: z.string() });

/** The start parameters of an instance, apart from its definition. */
export const startParameters = z.object({
  /** By default the plain start event. For a trigger, the id that `startTriggers` gives. */
  startEventId: z.string().optional(),
  /** The elements at which to start, instead of a start event. */
  startAt: z.array(z.string()).min(1).optional(),
  restart: restart.optional(),
  variables: storedVariables.optional(),
  businessKey: z.string().optional(),
  /** Who asked for the start, for a process that keeps that in a variable. */
  initiator: z.string().optional(),
  parent: z.object({ instanceId: z.string(), callId: z.string() }).optional(),
  target: target.optional(),
  /** For a conditional start on records: what happened to the target. */
  change: z.enum(['created', 'updated']).optional(),
  chain: causation.optional(),
});

/** A wait of the instance that threw something, which holds its token until it is answered. */
const origin = z.string();

/**
 * The commands between a calling instance and the instance that it called. They are never refused.
 */
const callCommands = [
  z.object({
    type: z.literal('childEnded'),
    callId: z.string(),
    status: z.enum(['completed', 'terminated', 'cancelled', 'failed']),
    /** The variables that the child wrote or, if it failed, the variables of the error. */
    variables: storedVariables.optional(),
    /** If the child failed, the variables that it had written. */
    written: storedVariables.optional(),
    errorCode: z.string().optional(),
    errorMessage: z.string().optional(),
    chain: causation.optional(),
  }),
  /** A child in quarantine was cancelled. Its state cannot be read, so the call's id is not known. */
  z.object({ type: z.literal('childDiscarded'), childId: z.string() }),
  z.object({ type: z.literal('callRefused'), callId: z.string(), message: z.string() }),
  z.object({
    type: z.literal('childEscalated'),
    callId: z.string(),
    code: z.string().optional(),
    origin,
    /** The variables that the child has written so far. */
    written: storedVariables.optional(),
    chain: causation.optional(),
  }),
  /** No caller was interrupted by the escalation, so its token goes on. */
  z.object({
    type: z.literal('escalationAnswered'),
    origin,
    chain: causation.optional(),
  }),
  /** An error that the child does not catch. Unlike a child that has failed, it is still running. */
  z.object({
    type: z.literal('childThrewError'),
    callId: z.string(),
    origin,
    code: z.string().optional(),
    message: z.string().optional(),
    variables: storedVariables.optional(),
    written: storedVariables.optional(),
    chain: causation.optional(),
  }),
  /** No caller catches the error, so the rule of the instance that threw it applies. */
  z.object({ type: z.literal('errorNotCaught'), origin, chain: causation.optional() }),
  /** The call activity was interrupted. */
  z.object({ type: z.literal('terminate') }),
] as const;

const activation = z.object({
  elementId: z.string(),
  /** Local variables of the new token. */
  variables: storedVariables.optional(),
  /** The token of a sub-process or multi-instance activity in which the element starts. */
  scope: z.number().optional(),
});

/** Ends tokens and creates others, all or nothing. */
const modification = z.object({
  terminate: z.array(
    z.union([z.object({ elementId: z.string() }), z.object({ token: z.number() })]),
  ),
  activate: z.array(activation),
  /** Process variables, which are set first. */
  variables: storedVariables.optional(),
  reason: z.string().optional(),
});

export const instanceCommand = z.discriminatedUnion('type', [
  ...workCommand.options,
  ...callCommands,
  ...memberCommand.options,
  startParameters.extend({ type: z.literal('start'), definitionId: z.string() }),
  /** With `token` or `elementId`, the variables are local to that scope. */
  z.object({
    type: z.literal('setVariables'),
    variables: storedVariables,
    token: z.number().optional(),
    elementId: z.string().optional(),
  }),
  modification.extend({ type: z.literal('modify') }),
  z.object({ type: z.literal('rescheduleTimer'), id: z.string(), dueAt: z.number() }),
  z.object({ type: z.literal('resolveIncident'), id: z.string() }),
  z.object({ type: z.literal('cancel') }),
  z.object({ type: z.literal('suspend') }),
  z.object({ type: z.literal('resume') }),
  /**
   * An instance sends this to itself, to run the slice of work that follows the version `after`.
   */
  z.object({
    type: z.literal('continue'),
    after: z.number(),
    /** Added by the host that decides the command, if the instance waits for a script. */
    script: z.custom<{ waitId: string; outcome?: ScriptOutcome }>().optional(),
  }),
  /**
   * Delivers a signal, message, record change or e-mail to those of these subscriptions that are
   * still open. An outcome without events means that none of them received it.
   */
  z.object({
    type: z.literal('deliver'),
    subscriptionIds: z.array(z.string()),
    receipt: messageReceipt.optional(),
    variables: storedVariables.optional(),
    chain: causation.optional(),
  }),
  z.object({
    type: z.literal('decisionEvaluated'),
    requestId: z.string(),
    /** The id of the decisions service's record. There is none if the decision is unknown. */
    evaluationId: z.string().optional(),
    result: z.custom<Json>().optional(),
    /** The name of a table's only output, which Camunda 7's result mappers put in each row. */
    outputName: z.string().optional(),
    /** The result is that of one rule or expression, even if it is a list. */
    isOneHit: z.boolean().optional(),
    error: z.string().optional(),
    chain: causation.optional(),
  }),
]);

/** Moves an instance to another definition. Elements that are not mapped keep their ids. */
export const migration = z.object({
  definitionId: z.string(),
  mapping: z.record(z.string(), z.string()),
  /** Whether the running timers start again from now, as the new definition describes them. */
  resetTimers: z.boolean().optional(),
});

export type Activation = z.infer<typeof activation>;
export type Modification = z.infer<typeof modification>;
export type Causation = z.infer<typeof causation>;
export type MessageReceipt = z.infer<typeof messageReceipt>;
export type StartParameters = z.infer<typeof startParameters>;
export type InstanceCommand = z.infer<typeof instanceCommand>;
export type Migration = z.infer<typeof migration>;
export type { Positions, RestartToken } from './restart';
