import type { Bus } from '@millrace/bus';
import { api, refuse } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import { newId, type Telemetry } from '@millrace/platform';
import { GatewaySettings } from '../gateway-settings';
import { problemOf } from '../http/problems';
import { maxWaitIn } from '../http/request-options';
import { Operations } from '../operations/operations';
import { toProblemResponse } from '../operations/problem-response';
import { Refused } from '../operations/refusals';
import { readBody } from '../rest/read-input';
import { isChunked } from '../rest/send-chunks';
import { findRoute, splitTarget } from './find-route';
import { Session } from './session';

const STOPPED = refuse('conflict', 'STOPPED', 'This engine has been stopped. Start another.');

interface LinkListener {
  onFrame(frame: string): void;
  onClose(cause: Error): void;
}

/** Serves the API to a client in the same process, with no port. Every caller is an admin. */
export class InProcessGateway {
  private readonly operations: Operations;
  private readonly sessions = new Map<Session, LinkListener>();
  private isClosed = false;

  constructor(
    bus: Bus,
    private readonly telemetry: Telemetry,
  ) {
    this.operations = new Operations(bus, new GatewaySettings());
  }

  /** Opens a multiplexed connection. */
  async openLink(listener: LinkListener): Promise<{ send(frame: string): void }> {
    if (this.isClosed) throw new Refused(STOPPED);
    const send = (frame: string): void => listener.onFrame(frame);
    const link = { isCongested: false, hasRoomFor: () => true, send };
    const session = new Session(this.operations, this.telemetry, link, undefined);
    this.sessions.set(session, listener);
    return { send: (frame) => session.receive(frame) };
  }

  /** For the calls that a multiplexed connection does not carry: files, and large bodies. */
  async fetch(url: string, init: RequestInit): Promise<Response> {
    init.signal?.throwIfAborted();
    try {
      if (this.isClosed) throw new Refused(STOPPED);
      return await this.call(new Request(url, init), init.signal ?? undefined);
    } catch (error) {
      const problem = toProblemResponse(problemOf(error, this.telemetry.log));
      return new Response(JSON.stringify(problem), { status: problem.status });
    } finally {
      init.signal?.throwIfAborted();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.operations.close();
    for (const [session, listener] of this.sessions) {
      await session.drain();
      listener.onClose(new Refused(STOPPED));
    }
  }

  private async call(request: Request, signal: AbortSignal | undefined): Promise<Response> {
    const { headers, method, url } = request;
    const { path, query } = splitTarget(
      url.slice(url.indexOf(api.API_PREFIX) + api.API_PREFIX.length),
    );
    const { name, route, id } = findRoute(method, path);
    const bytes = Buffer.from(await request.arrayBuffer());
    const input = await readBody(route, bytes, headers.get('content-type') ?? undefined);
    const idempotencyKey = headers.get('idempotency-key') ?? undefined;
    const output = await this.operations.call(
      name,
      { id, query, idempotencyKey, ...input },
      {
        requestId: newId(),
        orgId: query.org_id,
        signal,
        maxWaitMs: maxWaitIn(headers.get('prefer')),
      },
    );
    return new Response(await toBody(route, output), { status: route.status });
  }
}

async function toBody(route: api.Route, output: unknown): Promise<string | ReadableStream | null> {
  if (!route.answer && !route.produces) return null;
  if (!isChunked(output)) return route.produces ? String(output) : stringifyJson(output);
  // The first chunk is read now, so that a refusal is answered with its status.
  const chunks = output[Symbol.asyncIterator]();
  let next: IteratorResult<Buffer> | undefined = await chunks.next();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = next ?? (await chunks.next());
      next = undefined;
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void (await chunks.return?.()),
  });
}
