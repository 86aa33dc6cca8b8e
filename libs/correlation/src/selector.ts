import type { SubscriptionTopic } from '@millrace/contracts';

/**
 * A look-up among an org's subscriptions. The rules of this library say what to look for and what
 * to do with it; a host, in memory or on PostgreSQL, only looks.
 */
export interface Selector {
  topic: SubscriptionTopic;
  name: string;
  /** Any key will do if there is no list. */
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
