/**
 * The messages of a multiplexed connection, which carries many calls of the API at once. A frame is
 * one or more lines. Each line is a JSON head, a tab, and a JSON body that may be empty.
 * docs/job-streams.md also has the server's messages.
 */

export interface CallHead {
  /** The client chooses it. No other open call of the connection may have it. */
  id: number;
  method: string;
  /** With the query, and without the API's prefix. */
  path: string;
  /** The idempotency key. */
  key?: string;
  traceparent?: string;
  /** The most seconds that the call may wait, as in the header `Prefer: wait`. */
  wait?: number;
}

export type ClientHead =
  | CallHead
  /** For a job stream: how many jobs the worker accepts in all. */
  | { id: number; limit: number }
  /** Ends the wait of a call, or closes a job stream. The call is still answered. */
  | { id: number; abort: true };
