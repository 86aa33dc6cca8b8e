import { isIP } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { Logger } from 'pino';
import { DatabaseUnavailable, isOutage, reasonOf } from '../sql/errors';
import { closeClient, openSession, type Session, socketOf } from './session';
import type { ConnectionSettings } from './settings';
import type { Encryption } from './tls';
import { describeHost, type Host, isUnixSocket } from './url';

/**
 * A queue table is often empty when a plan is made. A sequential scan would then be chosen, and
 * would still be in use when a burst fills the table.
 */
const PLANNER_OPTIONS = '-c enable_seqscan=off -c jit=off';

const NO_TLS = 'The server does not support SSL connections';

/** Opens sessions as libpq does: it tries each host until one meets `target_session_attrs`. */
export class Connector {
  /** The host that last worked comes first, and one that failed goes last. */
  private hosts: Host[];
  /** The hosts that refuse the planner's options, as a pooler does. */
  private readonly refusingOptions = new Set<Host>();
  private hasWarnedOfTls = false;

  constructor(
    private readonly settings: ConnectionSettings,
    private readonly log: Logger,
  ) {
    this.hosts = settings.hosts;
  }

  async open(): Promise<Session> {
    const [isFirstChoice, isSecondChoice] = this.settings.choices;
    const failures = new Map<Host, unknown>();
    let second: Session | undefined;
    for (const host of this.hosts) {
      try {
        const session = await this.openAt(host);
        if (isFirstChoice?.(session)) {
          if (second) closeClient(second.client);
          return this.choose(session);
        }
        if (!second && isSecondChoice?.(session)) second = session;
        else closeClient(session.client);
        failures.set(host, this.wrongRole(session));
      } catch (error) {
        failures.set(host, error);
        this.tryLast(host);
      }
    }
    if (second) return this.choose(second);
    throw combine(failures);
  }

  tryLast(host: Host): void {
    this.hosts = [...this.hosts.filter((other) => other !== host), host];
  }

  private choose(session: Session): Session {
    this.hosts = [session.host, ...this.hosts.filter((other) => other !== session.host)];
    this.warnIfUnverified(session);
    return session;
  }

  private async openAt(host: Host): Promise<Session> {
    const encryptions = isUnixSocket(host) ? [false as const] : this.settings.encryptions();
    const errors: unknown[] = [];
    for (const encryption of encryptions) {
      try {
        return await this.openWith(host, encryption);
      } catch (error) {
        if (isHostUnreachable(error)) throw error;
        errors.push(error);
      }
    }
    throw errors.find((error) => reasonOf(error) !== NO_TLS) ?? errors[0];
  }

  private async openWith(host: Host, encryption: Encryption): Promise<Session> {
    const { client, connectMs } = this.settings;
    const sendsOptions = !this.refusingOptions.has(host);
    // The user's options come last, so they override ours.
    const options = [sendsOptions && PLANNER_OPTIONS, client.options].filter(Boolean).join(' ');
    const servername = isIP(host.name) ? undefined : host.name;
    const ssl = encryption && { ...encryption, servername };
    try {
      return await openSession(host, { ...client, options, ssl }, connectMs);
    } catch (error) {
      if (!sendsOptions || !/startup parameter|options/i.test(reasonOf(error))) throw error;
      this.refusingOptions.add(host);
      return this.openWith(host, encryption);
    }
  }

  private wrongRole({ isStandby, isReadOnly }: Session): Error {
    const primary = isReadOnly ? 'read-only' : 'a primary that takes writes';
    const role = isStandby ? 'a standby' : primary;
    return new DatabaseUnavailable(
      `the server is ${role}, and target_session_attrs is ${this.settings.target}`,
    );
  }

  /** In 0.1.0 these modes checked the certificate, and their users may rely on that. */
  private warnIfUnverified({ client, host }: Session): void {
    const { sslMode = '' } = this.settings;
    const mayBeUnverified = ['allow', 'prefer', 'require'].includes(sslMode);
    if (this.hasWarnedOfTls || !mayBeUnverified || isUnixSocket(host)) return;
    const socket = socketOf(client);
    if (socket instanceof TLSSocket && socket.authorized) return;
    this.hasWarnedOfTls = true;
    this.log.warn(
      { reason: socket instanceof TLSSocket ? String(socket.authorizationError) : 'No TLS' },
      `The identity of the database is not verified, which sslmode=${sslMode} allows. ` +
        'To insist on it, use sslmode=verify-full',
    );
  }
}

/**
 * Whether the host cannot be reached at all, so that another attempt with or without TLS would not
 * help.
 */
function isHostUnreachable(error: unknown): boolean {
  const { syscall = '' } = error as NodeJS.ErrnoException;
  return (
    error instanceof DatabaseUnavailable ||
    error instanceof AggregateError ||
    ['connect', 'getaddrinfo'].includes(syscall)
  );
}

function combine(failures: Map<Host, unknown>): unknown {
  const errors = [...failures.values()];
  if (errors.length === 1) return errors[0];
  const reasons = [...failures].map(([host, error]) => `${describeHost(host)}: ${reasonOf(error)}`);
  const message = reasons.join('; ');
  return errors.some(isOutage) ? new DatabaseUnavailable(message) : new Error(message);
}
