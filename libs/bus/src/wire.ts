export type Responder = (body: string) => Promise<string>;
export type Unsubscribe = () => Promise<void>;

/** What the bus needs of a transport. Both kinds carry text, so no object is ever shared. */
export interface Wire {
  readonly isConnected: boolean;
  request(subject: string, body: string): Promise<string>;
  /** Of the responders with one subject, one gets each request. */
  respond(subject: string, responder: Responder): Unsubscribe;
  publish(subject: string, body: string): void;
  listen(subject: string, listener: (body: string) => void): Unsubscribe;
  close(): Promise<void>;
}

/** The request reached nobody, so it is safe to send again. */
export class NotDelivered extends Error {}
