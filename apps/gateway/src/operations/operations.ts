import type { Bus } from '@millrace/bus';
import { Identities } from './access/identities';
import { Orgs } from './access/orgs';
import { ActiveRequest, type RequestOptions } from './active-request';
import { JobStreams } from './job-streams/job-streams';
import { RequestLimits } from './limits/request-limits';
import type { Dependencies, Output, RouteName } from './operation';
import { AwaitedStarts } from './polls/awaited-starts';
import { JobFetcher } from './polls/job-fetcher';
import { LongPolls } from './polls/long-polls';
import { Refused } from './refusals';
import type { RouteInput } from './route-input';
import { Services } from './services';

export interface OperationsSettings {
  /** If it is set, every caller needs a key. Otherwise every caller is an anonymous admin. */
  adminKey?: string;
  /** The addresses or domains whose mail is ignored. */
  internalSenders: readonly string[];
  /** How many requests may be open at once, long polls included. */
  maxOpenRequests: number;
}

/** Everything that a caller can do, independent of the protocol that carries the call. */
export class Operations {
  readonly limits: RequestLimits;
  private readonly dependencies: Dependencies;

  constructor(bus: Bus, settings: OperationsSettings) {
    const services = new Services(bus);
    const polls = new LongPolls(bus);
    const identities = new Identities(bus, settings.adminKey);
    const awaitedStarts = new AwaitedStarts(services, polls, bus.pushes.gatewayId);
    const jobStreams = new JobStreams(bus, polls, identities);
    bus.pushes.receive(({ streams, endedInstances }) => {
      for (const instance of endedInstances) awaitedStarts.onEnd(instance);
      return jobStreams.accept(streams);
    });
    this.limits = new RequestLimits(settings.maxOpenRequests);
    this.dependencies = {
      services,
      polls,
      identities,
      jobStreams,
      orgs: new Orgs(bus),
      awaitedStarts,
      jobFetcher: new JobFetcher(bus, polls),
      internalSenders: settings.internalSenders,
    };
  }

  /** Runs the operation of a route as a whole request. It rejects with `Refused`. */
  call<Name extends RouteName>(
    name: Name,
    input: RouteInput = {},
    options: RequestOptions = {},
  ): Promise<Output<Name>> {
    const request = this.open({ ...options, orgId: options.orgId ?? input.orgId });
    // Not `await`, because a suspended function would keep the input during a long poll.
    return admitAndCall(request, name, input).finally(() => {
      request.memory.release();
      request.close();
    });
  }

  /**
   * For a protocol that admits a request before it reads the body. The protocol reserves the
   * body's bytes in the request's `memory`, and releases and closes the request at the end.
   */
  open(options: RequestOptions): ActiveRequest {
    return new ActiveRequest(this.dependencies, this.limits, options);
  }

  /** Refuses new requests, and ends the long polls and job streams. */
  close(): void {
    this.limits.stopAdmitting();
    this.dependencies.polls.close();
    this.dependencies.jobStreams.close();
  }
}

async function admitAndCall<Name extends RouteName>(
  request: ActiveRequest,
  name: Name,
  input: RouteInput,
): Promise<Output<Name>> {
  const refusal = await request.admit();
  if (refusal) throw new Refused(refusal);
  const json = input.body === undefined ? '' : JSON.stringify(input.body);
  await request.memory.reserveInput(json, input.files);
  return request.call(name, { content: json, ...input });
}
