import type { SubscriptionTopic } from '@millrace/contracts';

/**
 * A look-up among the subscriptions of an org. This library decides what to look for and what to do
 * with the result. A host only performs the look-up, in memory or in PostgreSQL.
 */
export interface Selector {
  topic: SubscriptionTopic;
  name: string;
  /** Without a list, every key matches. */
  keys?: string[];
}

/** A look-up among the start events of the latest version of each process. */
export interface StartSelector {
  topic: 'signal' | 'message' | 'record';
  name: string;
}

export interface StartEventRef {
  definitionId: string;
  elementId: string;
}
