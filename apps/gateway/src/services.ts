import { Bus, only, readInstances } from '@millrace/bus';
import {
  type api,
  type CommandEnvelope,
  type CommandReply,
  type InstanceEnvelope,
  ok,
  type Result,
  type Subject,
} from '@millrace/contracts';
import { Injectable } from '@nestjs/common';
import { Refused, unwrap } from './http/problems';
import { sendCommandsAndWait } from './send-and-wait';

/** The services, as a handler sees them: a refusal is thrown, and becomes the request's answer. */
@Injectable()
export class Services {
  constructor(readonly bus: Bus) {}

  /** Calls with the same `key` go to the same replica. */
  async ask<Request, Reply>(
    subject: Subject<Request, Reply>,
    request: NoInfer<Request>,
    key?: string,
  ): Promise<Reply> {
    return unwrap(await this.bus.call(subject, request, key));
  }

  async order(order: CommandEnvelope): Promise<void> {
    unwrap(only(await sendCommandsAndWait(this.bus, [order])));
  }

  /** For a bulk request: an item that is refused as its order is made stops no other. */
  async orderEach(items: (() => CommandEnvelope)[]): Promise<Result<CommandReply>[]> {
    const made = items.map(attempt);
    const orders = made.flatMap((order) => (order.ok ? order.value : []));
    const answers = await sendCommandsAndWait(this.bus, orders);
    return made.flatMap((order) => (order.ok ? answers.splice(0, 1) : order));
  }

  /** Gives the instance as the order has left it. */
  async orderAndShow(order: InstanceEnvelope): Promise<api.Instance> {
    const answers = await sendCommandsAndWait(this.bus, [{ ...order, show: true }]);
    return instanceIn(unwrap(only(answers)));
  }

  async readInstance(orgId: string, streamId: string): Promise<api.Instance> {
    return instanceIn(unwrap(only(await readInstances(this.bus, [{ orgId, streamId }]))));
  }
}

function attempt<T>(make: () => T): Result<T> {
  try {
    return ok(make());
  } catch (error) {
    if (error instanceof Refused) return error.refusal;
    throw error;
  }
}

function instanceIn({ instance }: { instance?: api.Instance }): api.Instance {
  if (!instance) throw new Error('An answer came without the instance that was asked for');
  return instance;
}
