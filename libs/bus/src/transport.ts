export type Responder = (body: string) => Promise<string>;
export type Unsubscribe = () => Promise<void>;

/** How long a call may take, on any transport. */
export const CALL_DEADLINE_MS = 30_000;

/** Parsing a longer message takes so long that other requests are allowed to run first. */
export const SLOW_TO_PARSE = 1024 * 1024;

/**
 * What the bus needs from a transport. Both transports carry text, so services never share an
 * object.
 */
export interface Transport {
  readonly isConnected: boolean;
  request(subject: string, body: string): Promise<string>;
  /**
   * Each request goes to one of the subject's responders. `isOnlyOne` says that there are no
   * others.
   */
  respond(subject: string, responder: Responder, isOnlyOne?: boolean): Unsubscribe;
  publish(subject: string, body: string): void;
  listen(subject: string, listener: (body: string) => void): Unsubscribe;
  close(): Promise<void>;
}

/** The request reached nobody, so it is safe to send again. */
export class NotDelivered extends Error {}
