import { EventEmitter } from 'node:events';
import type pg from 'pg';
import { DatabaseUnavailable, isRejection } from '../sql/errors';
import { findBackendState, stopBackend } from './backend';
import { closeClient, type Session, socketOf } from './session';
import type { ConnectionSettings } from './settings';

/** What the connections of one pool share. */
export interface ConnectionOwner {
  readonly settings: ConnectionSettings;
  open(connection: Connection): Promise<Session>;
  onError(session: Session, error: unknown): void;
  onSilence(session: Session, isServerReachable: boolean): void;
  onEnd(connection: Connection): void;
}

interface RunningStatement {
  text: string;
  fail(error: Error): void;
}

/**
 * A pooled connection on which every statement has a deadline. The driver's pool uses it in place
 * of its own client, so TypeORM's statements go through it as well.
 */
export class Connection extends EventEmitter {
  /** The pool reads this when it gets the connection back, and closes it if it is false. */
  _queryable = true;
  /** The longest that a statement may take. The pool's owner resets it after each use. */
  statementMs: number;

  private readonly owner: ConnectionOwner;
  private readonly running = new Set<RunningStatement>();
  private session?: Session;
  private failure?: Error;
  private isStoppingBackend = false;

  constructor({ owner }: { owner: ConnectionOwner }) {
    super();
    this.owner = owner;
    this.statementMs = owner.settings.statementMs;
    // While the connection is in use, its errors reach the caller through its statements.
    this.on('error', () => undefined);
  }

  /** Prepared statements need a backend that no other client uses. */
  get canPrepare(): boolean {
    return this.session?.isBehindPooler === false;
  }

  connect(callback: (error?: unknown) => void): void {
    const opening = new Promise<void>((resolve, reject) => {
      this.once('end', () => reject(new DatabaseUnavailable('no host answered in time')));
      this.owner.open(this).then((session) => resolve(this.attach(session)), reject);
    });
    opening.then(
      () => callback(),
      (error: unknown) => {
        this.end();
        callback(error);
      },
    );
  }

  isConnected(): boolean {
    return this.session !== undefined;
  }

  query(statement: string | pg.QueryConfig, values?: unknown[]): Promise<pg.QueryResult> {
    const { session, failure, statementMs } = this;
    if (failure || !session) return Promise.reject(failure);
    return new Promise((resolve, reject) => {
      const deadline = setTimeout(() => {
        this.giveUp(session, `A statement did not finish within ${statementMs / 1000} s`);
      }, statementMs);
      const finish = (): boolean => {
        clearTimeout(deadline);
        return this.running.delete(running);
      };
      const running: RunningStatement = {
        text: typeof statement === 'string' ? statement : statement.text,
        fail: (error) => finish() && reject(error),
      };
      this.running.add(running);
      session.client.query(statement, values).then(
        (result) => finish() && resolve(result),
        (error: Error) => {
          if (!isRejection(error)) this._queryable = false;
          running.fail(error);
          this.owner.onError(session, error);
        },
      );
    });
  }

  /** Fails the running statements, and makes the pool drop this connection. */
  fail(error: Error): void {
    if (this.failure) return;
    this.failure = error;
    this._queryable = false;
    for (const statement of this.running) statement.fail(error);
    this.emit('error', error);
  }

  end(callback?: () => void): void {
    this._queryable = false;
    this.failure ??= new DatabaseUnavailable('The connection is closed');
    this.owner.onEnd(this);
    if (this.session && !this.isStoppingBackend) closeClient(this.session.client);
    this.emit('end');
    if (callback) process.nextTick(callback);
  }

  private attach(session: Session): void {
    if (this.failure) return closeClient(session.client);
    this.session = session;
    session.client.on('error', (error) => this.fail(error));
    session.client.on('notification', ({ payload }) => this.emit('notification', payload));
    socketOf(session.client)
      .setTimeout(this.owner.settings.timeoutMs)
      .on('timeout', () => void this.checkForSilence(session));
  }

  /**
   * Called when the socket has had no traffic for the timeout. A statement that is only slow may
   * continue.
   */
  private async checkForSilence(session: Session): Promise<void> {
    const [statement] = this.running;
    if (!statement) return;
    const { timeoutMs } = this.owner.settings;
    const socket = socketOf(session.client);
    const { bytesRead } = socket;
    const state = await findBackendState(session, statement.text, timeoutMs);
    if (!this.running.has(statement)) return;
    if (state === 'working' || socket.bytesRead > bytesRead) {
      socket.setTimeout(timeoutMs);
      return;
    }
    this.owner.onSilence(session, state !== 'unreachable');
    this.giveUp(session, `The database connection was silent for ${timeoutMs / 1000} s`);
  }

  /** The socket stays open for the cancel request, which a pooler accepts only for a live client. */
  private giveUp(session: Session, reason: string): void {
    this.isStoppingBackend = true;
    this.fail(new DatabaseUnavailable(reason));
    const socket = socketOf(session.client).unref();
    // Nothing more may reach the server, especially not a COMMIT that waits in the driver's queue.
    socket.pause();
    void stopBackend(session, this.owner.settings.timeoutMs).then(() => socket.destroy());
  }
}
