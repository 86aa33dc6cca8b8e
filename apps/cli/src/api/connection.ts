import { ApiError, Client, ConnectionError, type Fault } from '@millrace/client';
import { Failure, UsageError } from '../failure';
import type { ServerOptions } from './options';

/** Runs `action` against the server, and turns API and connection errors into plain messages. */
export async function withClient(
  options: ServerOptions,
  action: (client: Client) => Promise<void>,
): Promise<void> {
  try {
    await action(connect(options));
  } catch (error) {
    if (error instanceof ApiError) throw new Failure(explain(error));
    if (!(error instanceof ConnectionError)) throw error;
    throw new Failure(`${error.message} Start it with "millrace serve", or give its --url.`);
  }
}

function connect({ url, org }: ServerOptions): Client {
  try {
    // Few retries: a person is waiting. A WebSocket would take longer to load than it saves.
    return new Client({ url, org, retries: 2, webSocket: false });
  } catch (error) {
    throw new UsageError(`--url: ${(error as Error).message}`);
  }
}

function explain({ message, status, errors }: ApiError): string {
  if (status === 401) return `${message} The command line takes the key from MILLRACE_KEY.`;
  const lines = errors.map(describeFault);
  // A refused deployment's message only repeats the first errors, so it is left out.
  const isSummary = errors[0] !== undefined && message.includes(errors[0].message);
  return (isSummary ? lines : [message, ...lines]).join('\nerror: ');
}

export function describeFault({ resource, line, element_id, message }: Fault): string {
  const file = [resource, line].filter((part) => part !== undefined).join(':');
  const place = `${file}${element_id === undefined ? '' : ` (${element_id})`}`.trim();
  return place ? `${place}: ${message}` : message;
}
