import { api, type CallHead, type LockedJob } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import { newId, type Telemetry } from '@millrace/platform';
import { requestContext } from '@millrace/tracing';
import { problemOf } from '../http/problems';
import { readJsonText } from '../http/read-request';
import { endRequestSpan, startRequestSpan } from '../http/trace-requests';
import type { ActiveRequest } from '../operations/active-request';
import { streamJobs } from '../operations/handlers/jobs';
import type { Operations } from '../operations/operations';
import { toProblemResponse } from '../operations/problem-response';
import { invalidRequest, outOfMemory, Refused, unwrap } from '../operations/refusals';
import { validate } from '../operations/validate';
import { findRoute, splitTarget } from './find-route';
import { ProtocolError, readFrame } from './frames';
import { type CallOwner, OpenCall } from './open-call';

/** A frame of this length is sent at once, without waiting for more messages. */
const FULL_FRAME = 64 * 1024;
/** An answer to a read that is longer than this is refused if there is no memory for it. */
const LARGE_ANSWER = 16 * 1024;

const JOB_STREAMS = { method: 'POST', path: '/job-streams', status: 204 } as const;

/** What carries the frames of a session to its client. */
export interface Link {
  /** The client has not read much of what was sent. */
  readonly isCongested: boolean;
  hasRoomFor(orgId: string, bytes: number): boolean;
  send(frame: string, orgId: string): void;
}

/** Runs the calls of one multiplexed connection. Each is checked and answered as over HTTP. */
export class Session implements CallOwner {
  isLost = false;
  private readonly calls = new Map<number, OpenCall>();
  private frame = '';
  private chargedOrg = 'default';
  private onIdle?: () => void;

  constructor(
    private readonly operations: Operations,
    private readonly telemetry: Telemetry,
    private readonly link: Link,
    private readonly authorization?: string,
  ) {}

  get isCongested(): boolean {
    return this.link.isCongested;
  }

  /** Throws `ProtocolError` if the client has broken the protocol. */
  receive(frame: string): void {
    for (const { head, body } of readFrame(frame)) {
      const call = this.calls.get(head.id);
      if ('method' in head && call) throw new ProtocolError(`The call ${head.id} is still open.`);
      if ('method' in head) this.begin(head, body);
      else if ('limit' in head) call?.setLimit(head.limit);
      else call?.abort();
    }
  }

  /** To be called when the link is no longer congested. */
  resume(): void {
    for (const call of this.calls.values()) call.setLimit();
  }

  /** The connection is gone. Waits end, but writes go on. */
  lose(): void {
    this.isLost = true;
    for (const call of this.calls.values()) call.abort();
  }

  /** Resolves when all open calls are answered. */
  async drain(): Promise<void> {
    if (this.calls.size > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    this.flush();
  }

  sendJobs({ id }: OpenCall, jobs: LockedJob[]): void {
    this.write(`{"id":${id}}\t${stringifyJson(jobs)}`);
  }

  /** Not `async`, because a suspended function would keep the body during a wait. */
  private begin(
    { id, method, path: target, key, traceparent, wait }: CallHead,
    body: string,
  ): void {
    const started = performance.now();
    const call = new OpenCall(this, id, newId(), this.authorization);
    this.calls.set(id, call);
    const { path, query } = splitTarget(target);
    call.orgId = query.org_id || undefined;
    if (wait !== undefined) call.maxWaitMs = wait * 1000;
    const request = this.operations.open(call);

    let route: Pick<api.Route, 'method' | 'path' | 'status' | 'answer'> | undefined;
    let span: ReturnType<typeof startRequestSpan>;
    const run = async (): Promise<unknown> => {
      const refusal = await request.admit();
      if (refusal) throw new Refused(refusal);
      const isStream = method === JOB_STREAMS.method && path === JOB_STREAMS.path;
      const found = isStream ? undefined : findRoute(method, path);
      route = found?.route ?? JOB_STREAMS;
      if (!found) return this.streamJobs(request, call, body);
      if (found.route.produces) throw new Refused(invalidRequest('Call this route over HTTP.'));

      span = startRequestSpan(method, api.API_PREFIX + route.path, call.requestId, traceparent);
      call.traceparent = span?.traceparent;
      request.authorize(found.route.role);
      await request.memory.reserveInput(body);
      const parsed = found.route.body && unwrap(readJsonText(body));
      const input = { id: found.id, query, body: parsed, idempotencyKey: key, content: body };
      body = '';
      if (!span) return request.call(found.name, input);
      return requestContext.run(span.traceparent, () => request.call(found.name, input));
    };
    const finish = (status: number, text: string): void => {
      request.memory.release();
      request.close();
      this.answer(call, status, text);
      endRequestSpan(span, status);
      const label = route ? `${route.method} ${api.API_PREFIX}${route.path}` : 'unknown';
      const seconds = (performance.now() - started) / 1000;
      if (route === JOB_STREAMS) return;
      this.telemetry.httpSeconds.observe({ route: label, status }, seconds);
    };
    run()
      .then((output) => {
        this.chargedOrg = request.chargedOrg;
        const text = route?.answer ? stringifyJson(output) : '';
        const isRefusable = method === 'GET' && text.length > LARGE_ANSWER;
        if (isRefusable && !this.link.hasRoomFor(this.chargedOrg, text.length)) {
          throw new Refused(outOfMemory());
        }
        finish(route?.status ?? 200, text);
      })
      .catch((error: unknown) => {
        const log = this.telemetry.log.child({ requestId: call.requestId });
        const problem = toProblemResponse(problemOf(error, log));
        finish(problem.status, JSON.stringify(problem));
      });
  }

  private streamJobs(request: ActiveRequest, receiver: OpenCall, body: string): Promise<void> {
    const given = unwrap(validate(api.openJobStream, unwrap(readJsonText(body)), 'The body'));
    const { id, topic, worker_id: workerId, lock_ms: lockMs, org_id: orgId } = given;
    const settings = { id, topic, workerId, lockMs };
    this.chargedOrg = request.chargedOrg;
    return request.run(streamJobs, { settings, receiver }, orgId ?? receiver.orgId);
  }

  private answer({ id }: OpenCall, status: number, text: string): void {
    this.calls.delete(id);
    this.write(`{"id":${id},"status":${status}}\t${text}`);
    if (this.calls.size === 0) this.onIdle?.();
  }

  /** The messages of one moment share a frame, which is sent as soon as no promise is left to run. */
  private write(message: string): void {
    if (this.isLost) return;
    if (this.frame === '') queueMicrotask(() => process.nextTick(() => this.flush()));
    this.frame = this.frame === '' ? message : `${this.frame}\n${message}`;
    if (this.frame.length >= FULL_FRAME) this.flush();
  }

  private flush(): void {
    const { frame } = this;
    this.frame = '';
    if (frame !== '' && !this.isLost) this.link.send(frame, this.chargedOrg);
  }
}
