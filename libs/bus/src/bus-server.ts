import {
  ok,
  type Refusal,
  refuse,
  type Result,
  type ServiceName,
  type Subject,
  subjects,
} from '@millrace/contracts';
import {
  type CustomTransportStrategy,
  type MessageHandler,
  MessagePattern,
  Server,
} from '@nestjs/microservices';
import { isObservable, lastValueFrom } from 'rxjs';
import { z } from 'zod';
import type { Bus } from './bus';
import type { Unsubscribe } from './wire';

/** Marks a controller's method as the handler of a subject. Its argument is already validated. */
export function Handles(subject: Subject<unknown, unknown>): MethodDecorator {
  return MessagePattern(subject.name);
}

export interface ServerOptions {
  maxInFlight: number;
  onAnswer(subject: string, request: unknown, result: Result<unknown>, seconds: number): void;
}

/**
 * A Nest transport over either wire. Nest's own NATS transport has no bound on work in flight, no
 * subject for one replica, no draining, and no way past the size of a message.
 */
export class BusServer extends Server implements CustomTransportStrategy {
  private readonly subscriptions: Unsubscribe[] = [];
  private readonly inFlight = new Set<Promise<unknown>>();

  constructor(
    private readonly bus: Bus,
    private readonly service: ServiceName,
    private readonly options: ServerOptions,
  ) {
    super();
  }

  listen(callback: (error?: Error) => void): void {
    for (const subject of Object.values<Subject<unknown, unknown>>(subjects)) {
      if (subject.service !== this.service) continue;
      const handler = this.getHandlerByPattern(subject.name);
      if (!handler) return callback(new Error(`Nothing handles ${subject.name}`));

      const responder = (body: string): Promise<string> => this.admit(subject, handler, body);
      for (const name of [subject.name, `${subject.name}.${this.bus.replicas.ownId}`]) {
        this.subscriptions.push(this.bus.wire.respond(name, responder));
      }
    }
    this.bus.replicas.join(this.service);
    callback();
  }

  /** Takes no more requests, and waits for those that it has. */
  async close(): Promise<void> {
    this.bus.replicas.leave(this.service);
    await Promise.all(this.subscriptions.splice(0).map((unsubscribe) => unsubscribe()));
    await Promise.allSettled(this.inFlight);
  }

  on(): never {
    throw new Error('This transport has no events; ask the wire whether it is connected.');
  }

  unwrap<T>(): T {
    return this.bus as T;
  }

  private async admit(
    subject: Subject<unknown, unknown>,
    handler: MessageHandler,
    body: string,
  ): Promise<string> {
    if (this.inFlight.size >= this.options.maxInFlight) return JSON.stringify(this.overloaded());
    const request = parseRequest(subject, body);
    if (!request.ok) return JSON.stringify(request);

    const started = performance.now();
    const answer = run(handler, request.value);
    this.inFlight.add(answer);
    const result = await answer.finally(() => this.inFlight.delete(answer));
    this.options.onAnswer(
      subject.name,
      request.value,
      result,
      (performance.now() - started) / 1000,
    );
    return JSON.stringify(result);
  }

  private overloaded(): Refusal {
    const message = `The ${this.service} service has all the work it can take. Try again shortly.`;
    return refuse('overloaded', 'OVERLOADED', message);
  }
}

/** What an exception filter answers comes as an observable. */
async function run(handler: MessageHandler, request: unknown): Promise<Result<unknown>> {
  const answer: unknown = await handler(request);
  return (isObservable(answer) ? await lastValueFrom(answer) : answer) as Result<unknown>;
}

function parseRequest(subject: Subject<unknown, unknown>, body: string): Result<unknown> {
  try {
    return ok(subject.schema.parse(JSON.parse(body)));
  } catch (error) {
    const reason = error instanceof z.ZodError ? z.prettifyError(error) : 'It is not JSON.';
    return refuse('malformed', 'INVALID_MESSAGE', `${subject.name} cannot take this. ${reason}`);
  }
}
