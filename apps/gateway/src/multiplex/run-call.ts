import { api } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import type { Telemetry } from '@millrace/platform';
import { requestContext, type Span } from '@millrace/tracing';
import { problemOf } from '../http/problems';
import { readJsonText } from '../http/read-request';
import { endRequestSpan, startRequestSpan } from '../http/trace-requests';
import type { ActiveRequest } from '../operations/active-request';
import { streamJobs } from '../operations/handlers/jobs';
import { toProblemResponse } from '../operations/problem-response';
import { invalidRequest, outOfMemory, Refused, unwrap } from '../operations/refusals';
import { validate } from '../operations/validate';
import { findRoute } from './find-route';
import type { OpenCall } from './open-call';

/** An answer to a read that is longer than this is refused if there is no memory for it. */
const LARGE_ANSWER = 16 * 1024;

export interface Answer {
  status: number;
  text: string;
}

/** Runs one call of a multiplexed connection, with the checks, metrics and span of an HTTP request. */
export class CallRunner {
  private readonly started = performance.now();
  private route?: api.Route;
  private span?: Span;

  constructor(
    private readonly call: OpenCall,
    private readonly request: ActiveRequest,
    private readonly telemetry: Telemetry,
  ) {}

  /** It never rejects. It is not `async`, because a suspended function would keep the body during a wait. */
  run(body: string, hasRoomFor: (bytes: number) => boolean): Promise<Answer> {
    const { method, path } = this.call;
    const isStream = method === 'POST' && path === '/job-streams';
    return (isStream ? this.streamJobs(body) : this.callRoute(body))
      .then((output) => {
        const text = this.route?.answer ? stringifyJson(output) : '';
        const isRefusable = method === 'GET' && text.length > LARGE_ANSWER;
        if (isRefusable && !hasRoomFor(text.length)) throw new Refused(outOfMemory());
        return this.finish(this.route?.status ?? 204, text);
      })
      .catch((error: unknown) => {
        const log = this.telemetry.log.child({ requestId: this.call.requestId });
        const problem = toProblemResponse(problemOf(error, log));
        return this.finish(problem.status, JSON.stringify(problem));
      });
  }

  private async callRoute(content: string): Promise<unknown> {
    const { call, request } = this;
    const refusal = await request.admit();
    if (refusal) throw new Refused(refusal);
    const { name, route, id } = findRoute(call.method, call.path);
    if (route.produces) throw new Refused(invalidRequest('Call this route over HTTP.'));
    this.route = route;
    const { key: idempotencyKey, traceparent: parent } = call.head;
    this.span = startRequestSpan(route.method, api.API_PREFIX + route.path, call.requestId, parent);
    call.traceparent = this.span?.traceparent;

    request.authorize(route.role);
    await request.memory.reserveInput(content);
    const body = route.body && unwrap(readJsonText(content));
    const input = { id, query: call.query, body, idempotencyKey, content };
    if (!call.traceparent) return request.call(name, input);
    return requestContext.run(call.traceparent, () => request.call(name, input));
  }

  private async streamJobs(content: string): Promise<void> {
    const { call, request } = this;
    const refusal = await request.admit();
    if (refusal) throw new Refused(refusal);
    const given = unwrap(validate(api.openJobStream, unwrap(readJsonText(content)), 'The body'));
    const { id, topic, worker_id: workerId, lock_ms: lockMs, org_id: orgId } = given;
    const settings = { id, topic, workerId, lockMs };
    return request.run(streamJobs, { settings, receiver: call }, orgId ?? call.orgId);
  }

  private finish(status: number, text: string): Answer {
    const { route, request } = this;
    request.memory.release();
    request.close();
    endRequestSpan(this.span, status);
    if (route) {
      const labels = { route: `${route.method} ${api.API_PREFIX}${route.path}`, status };
      this.telemetry.httpSeconds.observe(labels, (performance.now() - this.started) / 1000);
    }
    return { status, text };
  }
}
