import { setImmediate } from 'node:timers/promises';
import { parsedSizeOf } from '@millrace/capacity';
import {
  ok,
  refuse,
  type Result,
  type ServiceName,
  type Subject,
  subjects,
} from '@millrace/contracts';
import { isTracing, type Span } from '@millrace/tracing';
import {
  type CustomTransportStrategy,
  type MessageHandler,
  MessagePattern,
  Server,
} from '@nestjs/microservices';
import { isObservable, lastValueFrom } from 'rxjs';
import { z } from 'zod';
import { Admission } from './admission';
import type { Bus } from './bus';
import { answersWithPage } from './paged-subjects';
import { failed, overloaded } from './refusals';
import { endServerSpans, startServerSpans } from './trace-context';
import { SLOW_TO_PARSE, type Unsubscribe } from './transport';

/** Health probes are answered even while a service is at its limit of requests. */
const ROOM_FOR_PROBES = 100;

/** Marks a controller's method as the handler of a subject. Its argument is already validated. */
export function Handles(subject: Subject<unknown, unknown>): MethodDecorator {
  return MessagePattern(subject.name);
}

export interface ServerOptions {
  maxInFlight: number;
  onAnswer(subject: string, request: unknown, result: Result<unknown>, seconds: number): void;
}

/**
 * A Nest transport strategy that runs over NATS or in process. Nest's own NATS transport has no
 * limit on requests in flight, no subject for a single replica, no draining, and cannot send a body
 * that is larger than one NATS message.
 */
export class BusServer extends Server implements CustomTransportStrategy {
  private readonly subscriptions: Unsubscribe[] = [];
  private readonly admission: Admission;
  /** The requests that have no answer yet, including those that wait for a page. */
  private readonly open = new Set<Promise<unknown>>();
  /** The requests whose handlers are running. */
  private inFlight = 0;

  constructor(
    private readonly bus: Bus,
    private readonly service: ServiceName,
    private readonly options: ServerOptions,
  ) {
    super();
    this.admission = new Admission(options.maxInFlight);
  }

  listen(callback: (error?: Error) => void): void {
    for (const subject of Object.values<Subject<unknown, unknown>>(subjects)) {
      if (subject.service !== this.service) continue;
      const handler = this.getHandlerByPattern(subject.name);
      if (!handler) return callback(new Error(`Nothing handles ${subject.name}`));

      const responder = (body: string): Promise<string> => this.respond(subject, handler, body);
      const { transport, replicas } = this.bus;
      this.subscriptions.push(
        transport.respond(subject.name, responder),
        transport.respond(`${subject.name}.${replicas.ownId}`, responder, true),
      );
    }
    this.bus.replicas.join(this.service);
    callback();
  }

  /** Stops accepting requests, and waits for the open ones. */
  async close(): Promise<void> {
    this.bus.replicas.leave(this.service);
    await Promise.all(this.subscriptions.splice(0).map((unsubscribe) => unsubscribe()));
    await Promise.allSettled(this.open);
  }

  on(): never {
    throw new Error('This transport has no events; ask the bus whether it is connected.');
  }

  unwrap<T>(): T {
    return this.bus as T;
  }

  /** Never rejects, because the caller would then wait until its deadline. */
  private async respond(
    subject: Subject<unknown, unknown>,
    handler: MessageHandler,
    body: string,
  ): Promise<string> {
    const release = this.hasRoomFor(subject) && this.admission.reserveRequest(parsedSizeOf(body));
    if (!release) return JSON.stringify(overloaded(this.service));
    const answer = this.answer(subject, handler, body);
    this.open.add(answer);
    try {
      return await answer;
    } catch (error) {
      return JSON.stringify(failed(subject.name, error));
    } finally {
      this.open.delete(answer);
      release();
    }
  }

  private hasRoomFor(subject: Subject<unknown, unknown>): boolean {
    const extra = subject === subjects.ping ? ROOM_FOR_PROBES : 0;
    return this.inFlight < this.options.maxInFlight + extra;
  }

  private async answer(
    subject: Subject<unknown, unknown>,
    handler: MessageHandler,
    body: string,
  ): Promise<string> {
    if (body.length > SLOW_TO_PARSE) await setImmediate();
    const spans: Span[] = [];
    const request = parseRequest(subject, body, spans);
    if (!request.ok) {
      endServerSpans(spans, request);
      return JSON.stringify(request);
    }

    const started = performance.now();
    const result = answersWithPage(subject)
      ? await this.runWithPage(subject, handler, request.value)
      : await this.run(subject, handler, request.value);
    endServerSpans(spans, result);
    const seconds = (performance.now() - started) / 1000;
    this.options.onAnswer(subject.name, request.value, result, seconds);
    return JSON.stringify(result);
  }

  private async runWithPage(
    subject: Subject<unknown, unknown>,
    handler: MessageHandler,
    request: unknown,
  ): Promise<Result<unknown>> {
    const { orgId = '' } = request as { orgId?: string };
    const release = await this.admission.reservePage(orgId);
    return release
      ? this.run(subject, handler, request).finally(release)
      : overloaded(this.service);
  }

  private async run(
    subject: Subject<unknown, unknown>,
    handler: MessageHandler,
    request: unknown,
  ): Promise<Result<unknown>> {
    this.inFlight++;
    try {
      const answer: unknown = await handler(request);
      // What an exception filter answers comes as an observable.
      return (isObservable(answer) ? await lastValueFrom(answer) : answer) as Result<unknown>;
    } catch (error) {
      return failed(subject.name, error);
    } finally {
      this.inFlight--;
    }
  }
}

/**
 * Adds the request's spans to `spans`. They start before validation, because the schema of a read
 * removes its trace context.
 */
function parseRequest(
  subject: Subject<unknown, unknown>,
  body: string,
  spans: Span[],
): Result<unknown> {
  try {
    const request: unknown = JSON.parse(body);
    if (isTracing()) spans.push(...startServerSpans(subject, request));
    return ok(subject.schema.parse(request));
  } catch (error) {
    const reason = error instanceof z.ZodError ? z.prettifyError(error) : 'It is not JSON.';
    return refuse(
      'malformed',
      'INVALID_MESSAGE',
      `${subject.name} received an invalid request. ${reason}`,
    );
  }
}
