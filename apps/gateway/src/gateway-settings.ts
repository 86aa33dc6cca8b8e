export class GatewaySettings {
  host = '127.0.0.1';
  port = 8080;
  /** If it is set, every caller needs a key. Otherwise only this machine is served. */
  adminKey?: string;
  /** Opens /metrics and nothing else. */
  metricsKey?: string;
  /** The addresses or domains whose mail is ignored. */
  internalSenders: string[] = [];
  /** How many requests may be open at once, long polls included. Further ones get a 429. */
  maxOpenRequests = 10_000;
  /** How long a client may read nothing of a response before its connection is closed. */
  clientIdleMs = 15_000;
  /** The folder that holds the built console. */
  assets = '';
  version = '';
}
