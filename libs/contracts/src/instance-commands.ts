import { z } from 'zod';
import type { Json } from './json';
import { storedVariables, workCommand } from './work-commands';

/**
 * How a command descends from the last input from outside. It travels with everything that
 * instances send, so that a storm of signals or an endless recursion can be stopped.
 */
export const chain = z.object({
  /** How often each sending element occurs among the causes. */
  trail: z.record(z.string(), z.number()),
  /** The product of the fan-outs on the way. */
  spread: z.number(),
});

export const target = z.object({ type: z.string(), id: z.string() });

/** How an instance begins, whichever definition it is of. */
export const beginning = z.object({
  /** By default the plain start event. */
  startEventId: z.string().optional(),
  variables: storedVariables.optional(),
  businessKey: z.string().optional(),
  parent: z.object({ instanceId: z.string(), callId: z.string() }).optional(),
  target: target.optional(),
  /** For a conditional start on records: what happened to the target. */
  change: z.enum(['created', 'updated']).optional(),
  chain: chain.optional(),
});

export const instanceCommand = z.discriminatedUnion('type', [
  ...workCommand.options,
  beginning.extend({ type: z.literal('start'), definitionId: z.string() }),
  z.object({ type: z.literal('setVariables'), variables: storedVariables }),
  z.object({ type: z.literal('resolveIncident'), id: z.string() }),
  z.object({ type: z.literal('cancel') }),
  z.object({ type: z.literal('suspend') }),
  z.object({ type: z.literal('resume') }),
  /**
   * A signal, message, record change or e-mail for those of these subscriptions that are still
   * open. An outcome without events means that none took it.
   */
  z.object({
    type: z.literal('deliver'),
    subscriptionIds: z.array(z.string()),
    variables: storedVariables.optional(),
    chain: chain.optional(),
  }),
  z.object({
    type: z.literal('decisionEvaluated'),
    requestId: z.string(),
    /** The decisions service's record. There is none if the decision is unknown. */
    evaluationId: z.string().optional(),
    result: z.custom<Json>().optional(),
    error: z.string().optional(),
    chain: chain.optional(),
  }),
]);

/** Moves an instance to another definition. Elements that are not mapped keep their ids. */
export const migration = z.object({
  definitionId: z.string(),
  mapping: z.record(z.string(), z.string()),
});

export type Chain = z.infer<typeof chain>;
export type Beginning = z.infer<typeof beginning>;
export type InstanceCommand = z.infer<typeof instanceCommand>;
export type Migration = z.infer<typeof migration>;
