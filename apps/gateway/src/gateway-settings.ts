export class GatewaySettings {
  host = '127.0.0.1';
  port = 8080;
  /** With it every caller needs a key. Without it only this machine is served. */
  adminKey?: string;
  /** Addresses or domains whose mail triggers nothing. */
  internalSenders: string[] = [];
  /** Requests open at once, long polls among them. Past it, the answer is 429. */
  maxOpenRequests = 10_000;
  /** How long a client may read nothing of a response before its connection is closed. */
  clientIdleMs = 15_000;
  /** The folder that holds the built console. */
  assets = '';
  version = '';
}
