import { type Bus, only, readInstances } from '@millrace/bus';
import {
  type api,
  type CommandEnvelope,
  type CommandReply,
  type InstanceEnvelope,
  ok,
  type ReadReply,
  type ReadRequest,
  type Result,
  type Subject,
} from '@millrace/contracts';
import { Refused, unwrap } from './refusals';
import { sendCommandsAndWait } from './send-and-wait';

/** Calls the services over the bus, and throws their refusals as `Refused`. */
export class Services {
  constructor(private readonly bus: Bus) {}

  /** Calls with the same `key` go to the same replica. */
  async call<Request, Reply>(
    subject: Subject<Request, Reply>,
    request: NoInfer<Request>,
    key?: string,
  ): Promise<Reply> {
    return unwrap(await this.bus.call(subject, request, key));
  }

  async send(envelope: CommandEnvelope): Promise<void> {
    await this.sendForReply(envelope);
  }

  async sendForReply(envelope: CommandEnvelope): Promise<CommandReply> {
    return unwrap(only(await sendCommandsAndWait(this.bus, [envelope])));
  }

  /** False once the server is stopping, when a request must not go on waiting. */
  get mayWait(): boolean {
    return this.bus.waitsForServices;
  }

  /** For a bulk request. If an item is refused while its envelope is built, the others still go. */
  async sendEach(builders: (() => CommandEnvelope)[]): Promise<Result<CommandReply>[]> {
    const built = builders.map(attempt);
    const envelopes = built.flatMap((envelope) => (envelope.ok ? envelope.value : []));
    const replies = await sendCommandsAndWait(this.bus, envelopes);
    return built.flatMap((envelope) => (envelope.ok ? replies.splice(0, 1) : envelope));
  }

  /** Returns the instance as it is after the command. */
  async sendAndRead(envelope: InstanceEnvelope): Promise<api.Instance> {
    const replies = await sendCommandsAndWait(this.bus, [{ ...envelope, show: true }]);
    return instanceIn(unwrap(only(replies)));
  }

  async read(request: ReadRequest): Promise<Result<ReadReply>> {
    return only(await readInstances(this.bus, [request]));
  }

  async readInstance(orgId: string, streamId: string): Promise<api.Instance> {
    return instanceIn(unwrap(await this.read({ orgId, streamId })));
  }
}

function attempt<T>(build: () => T): Result<T> {
  try {
    return ok(build());
  } catch (error) {
    if (error instanceof Refused) return error.refusal;
    throw error;
  }
}

function instanceIn({ instance }: { instance?: api.Instance }): api.Instance {
  if (!instance) throw new Error('The reply does not contain the requested instance');
  return instance;
}
