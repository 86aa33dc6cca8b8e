import { z } from 'zod';
import type { ClusterRequest } from './cluster';
import {
  type Causation,
  causation,
  type InstanceCommand,
  messageReceipt,
  type StartParameters,
  target,
} from './instance-commands';
import { isJsonObject, type Variables } from './json';
import type { Target } from './stream';
import { storedVariables } from './work-commands';

/** A signal, record change or e-mail. It is delivered to every subscription that matches. */
export const broadcast = z.discriminatedUnion('topic', [
  z.object({
    topic: z.literal('signal'),
    name: z.string(),
    variables: storedVariables.optional(),
    /** The throwing instance, whose own catch events have already received the signal. */
    thrownBy: z.string().optional(),
    /** The target record of the throwing instance. Used if the signal's name begins with `@`. */
    target: target.optional(),
    chain: causation.optional(),
  }),
  z.object({
    topic: z.literal('record'),
    target,
    change: z.enum(['created', 'updated']),
    /** Contains the variables `record` and `previous`. */
    variables: storedVariables,
  }),
  z.object({
    topic: z.literal('email'),
    /** The subscription keys that this mail satisfies. */
    keys: z.array(z.string()),
    /** The same for every delivery of one mail. Once it has had a recipient, a repeat has none. */
    digest: z.string().optional(),
    /** Contains the variable `email`. */
    variables: storedVariables,
  }),
]);

/** A message. It is delivered to one instance, or to one of each process. */
export const message = z.object({
  name: z.string(),
  key: z.string().optional(),
  variables: storedVariables.optional(),
  /** An ISO 8601 duration. */
  ttl: z.string().optional(),
  /** The sender's own id for the message, by which a duplicate is recognised. */
  messageId: z.string().optional(),
  chain: causation.optional(),
});

/** A message that a suspended instance has held, and whose subscription has closed. */
export const returnedMessage = z.object({
  receipt: messageReceipt,
  message,
  /** The subscription closed while the instance was being resumed. */
  isResumed: z.boolean(),
});

/** Which version of a process or decision is meant. By default the latest. */
export const binding = z.object({
  key: z.string(),
  version: z.number().optional(),
  /** The latest version with this tag is meant. */
  versionTag: z.string().optional(),
  /** The id of another definition. The version that was deployed together with it is meant. */
  deployedWith: z.string().optional(),
});

export const decisionBinding = binding.extend({
  /**
   * The decision was not deployed when the instance requested it, so no variables were kept for it.
   */
  wasMissing: z.boolean().optional(),
});

/** For each large variable, the hash under which the sending stream has stored its value. */
export type SharedVariables = Record<string, string>;

// `z.record` would drop a variable named `__proto__`.
export const sharedVariables = z.custom<SharedVariables>(
  (value) => isJsonObject(value) && Object.values(value).every((hash) => typeof hash === 'string'),
);

export type DecisionBinding = z.infer<typeof decisionBinding>;
export type Broadcast = z.infer<typeof broadcast>;
export type Message = z.infer<typeof message>;
export type ReturnedMessage = z.infer<typeof returnedMessage>;
export type Binding = z.infer<typeof binding>;

/** What a stream sends. Each dispatch arrives once, and those of one stream arrive in order. */
export type Dispatch =
  | {
      to: 'instance';
      instanceId: string;
      command: InstanceCommand;
      /** In the outbox: the command's fields and variables that are stored once for many. */
      sharedFields?: SharedVariables;
      sharedVariables?: SharedVariables;
    }
  | { to: 'process'; instanceId: string; process: Binding; beginning: StartParameters }
  | { to: 'everyone'; notice: Broadcast }
  | { to: 'correlation'; message: Message }
  | { to: 'messageReturn'; returned: ReturnedMessage }
  /** The only instance that a process allows for this key has ended. */
  | { to: 'keyRelease'; processKey: string; key: string }
  | {
      to: 'decision';
      requestId: string;
      elementId: string;
      decision: DecisionBinding;
      variables: Variables;
      sharedVariables?: SharedVariables;
      chain?: Causation;
    }
  | { to: 'batching'; request: ClusterRequest };

/** The key of an e-mail subscription that waits for a reply to the mail with this Message-ID. */
export function replyKey(messageId: string): string {
  return `reply:${messageId}`;
}

/** The key of an e-mail subscription that waits for mail about this record. */
export function relatedKey(record: Target): string {
  return `related:${JSON.stringify([record.type, record.id])}`;
}
