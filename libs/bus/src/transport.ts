export type Responder = (body: string) => Promise<string>;
export type Unsubscribe = () => Promise<void>;

/** How long a call may take, on any transport. */
export const CALL_DEADLINE_MS = 30_000;

/** Parsing a longer message takes so long that other requests get a turn first. */
export const SLOW_TO_PARSE = 1024 * 1024;

/** What the bus needs of a transport. Both kinds carry text, so no object is ever shared. */
export interface Transport {
  readonly isConnected: boolean;
  request(subject: string, body: string): Promise<string>;
  /** Of the responders with one subject, one gets each request. `isOnlyOne` says there are no others. */
  respond(subject: string, responder: Responder, isOnlyOne?: boolean): Unsubscribe;
  publish(subject: string, body: string): void;
  listen(subject: string, listener: (body: string) => void): Unsubscribe;
  close(): Promise<void>;
}

/** The request reached nobody, so it is safe to send again. */
export class NotDelivered extends Error {}
