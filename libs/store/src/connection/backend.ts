import { connect } from 'node:net';
import { isOutOfConnections } from '../sql/errors';
import { queryBeside, type Session } from './session';
import { isUnixSocket } from './url';

const CANCEL_REQUEST_CODE = 80877102;
/** The server keeps only the beginning of a statement's text. */
const COMPARED_CHARACTERS = 64;

const IS_OUR_BACKEND = `pid = $1 AND extract(epoch FROM backend_start) <= $2::numeric
  AND extract(epoch FROM pg_postmaster_start_time())::text = $3`;

/**
 * Behind a pooler the backend is unknown, so any backend that has run this text long enough is
 * taken for ours.
 */
const RUNS_OUR_TEXT = `usename = current_user AND datname = current_database()
  AND starts_with(query, $1) AND query_start < now() - $2 * interval '1 ms'`;

/** The answer of a statement that has just ended may still be on its way. */
const IS_WORKING = `state = 'disabled'
  OR state = 'active' AND wait_event_type IS DISTINCT FROM 'Client'
  OR state_change > now() - interval '250 ms'`;

export type BackendState = 'working' | 'not working' | 'unreachable';

/**
 * Distinguishes a slow statement from a silent connection, by asking the server on a new
 * connection.
 */
export async function findBackendState(
  session: Session,
  text: string,
  timeoutMs: number,
): Promise<BackendState> {
  const [condition, values] = session.isBehindPooler
    ? [RUNS_OUR_TEXT, [text.slice(0, COMPARED_CHARACTERS), timeoutMs / 2]]
    : [IS_OUR_BACKEND, identify(session)];
  const query = `SELECT FROM pg_stat_activity WHERE ${condition} AND (${IS_WORKING})`;
  try {
    const rows = await queryBeside(session, timeoutMs, query, values);
    return rows.length > 0 ? 'working' : 'not working';
  } catch (error) {
    // A server without free connections is up but cannot be asked, so only the statement's own
    // deadline applies.
    return isOutOfConnections(error) ? 'working' : 'unreachable';
  }
}

/** Makes the server stop an abandoned statement and free its locks. It never rejects. */
export async function stopBackend(session: Session, timeoutMs: number): Promise<void> {
  if (session.isBehindPooler) return requestCancel(session, timeoutMs);
  const query = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE ${IS_OUR_BACKEND}`;
  await queryBeside(session, timeoutMs, query, identify(session)).catch(() =>
    requestCancel(session, timeoutMs),
  );
}

function identify({ pid, openedAt, serverStart }: Session): unknown[] {
  return [pid, openedAt, serverStart];
}

/** The protocol's CancelRequest. It needs no free connection, and a pooler passes it on. */
function requestCancel({ host, client }: Session, timeoutMs: number): Promise<void> {
  const fields = [16, CANCEL_REQUEST_CODE, client.processID, client.secretKey];
  const request = Buffer.alloc(16);
  fields.forEach((field, index) => request.writeInt32BE(field, index * 4));
  const socket = isUnixSocket(host)
    ? connect(`${host.name}/.s.PGSQL.${host.port}`)
    : connect(host.port, host.address ?? host.name);
  return new Promise((resolve) => {
    socket.setTimeout(timeoutMs, () => socket.destroy());
    socket.on('error', () => undefined).on('close', () => resolve());
    socket.unref().resume().write(request);
  });
}
