import { Connection } from './connection';
import { LinkRefused, type OpenLink } from './link';

/** How long calls use HTTP after an attempt to connect has failed. */
const PAUSE_AFTER_FAILURE_MS = 1000;
const MAX_PAUSE_MS = 60_000;
/** An attempt that took this long has kept calls waiting, so it is not repeated soon. */
const SLOW_FAILURE_MS = 1000;

/** Opens the shared connection to one server when it is needed, and again after it is lost. */
export class Connector {
  /** The calls to this server that are being made over HTTP. */
  httpCalls = 0;
  private connection: Connection | undefined;
  private opening: Promise<Connection | undefined> | undefined;
  private pausedUntil = 0;

  constructor(
    private readonly openLink: OpenLink,
    private readonly isLocal = false,
  ) {}

  /** A lone call to a server does not wait for a connection. A second one at the same time opens it. */
  get isWorthOpening(): boolean {
    return this.isLocal || this.httpCalls > 0;
  }

  get current(): Connection | undefined {
    return this.connection?.isUsable ? this.connection : undefined;
  }

  /** Undefined if there is no connection to be had now. The caller then uses HTTP. */
  async connect(): Promise<Connection | undefined> {
    if (this.current || performance.now() < this.pausedUntil) return this.current;
    return (this.opening ??= this.open().finally(() => (this.opening = undefined)));
  }

  private async open(): Promise<Connection | undefined> {
    const started = performance.now();
    const connection = new Connection();
    try {
      return (this.connection = connection.attach(await this.openLink(connection)));
    } catch (error) {
      const now = performance.now();
      const isLasting = error instanceof LinkRefused || now - started > SLOW_FAILURE_MS;
      this.pausedUntil = now + (isLasting ? MAX_PAUSE_MS : PAUSE_AFTER_FAILURE_MS);
      return undefined;
    }
  }
}

const MAX_SHARED = 100;
const shared = new Map<string, Connector>();

/** The clients that have the same server and key share a connection, whatever their orgs. */
export function sharedConnector(identity: string, openLink: OpenLink): Connector {
  const connector = shared.get(identity) ?? new Connector(openLink);
  shared.delete(identity);
  shared.set(identity, connector);
  if (shared.size > MAX_SHARED) shared.delete(shared.keys().next().value as string);
  return connector;
}

const local = new WeakMap<OpenLink, Connector>();

/** For an engine in this process. All its clients share a connection. */
export function localConnector(openLink: OpenLink): Connector {
  const connector = local.get(openLink) ?? new Connector(openLink, true);
  local.set(openLink, connector);
  return connector;
}
