import type { api, Caller } from '@millrace/contracts';
import type { z } from 'zod';
import type { Identities } from './access/identities';
import type { Orgs } from './access/orgs';
import type { JobStreams } from './job-streams/job-streams';
import type { RequestMemory } from './limits/request-memory';
import type { AwaitedStarts } from './polls/awaited-starts';
import type { JobFetcher } from './polls/job-fetcher';
import type { LongPolls } from './polls/long-polls';
import type { UploadedFile } from './resources';
import type { Services } from './services';

/** The parts that all operations share. */
export interface Dependencies {
  services: Services;
  identities: Identities;
  orgs: Orgs;
  polls: LongPolls;
  awaitedStarts: AwaitedStarts;
  jobFetcher: JobFetcher;
  jobStreams: JobStreams;
  internalSenders: readonly string[];
}

/** The part of an `AbortSignal` that operations use. */
export interface ClientSignal {
  readonly aborted: boolean;
  addEventListener(type: 'abort', listener: () => void): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}

/** What an operation may use of the request that it runs in. */
export interface RequestState {
  /** Aborted when the client has gone. A wait then ends, but a write goes on. */
  readonly signal: ClientSignal | undefined;
  /** Shortens a wait. A retry must repeat the body, and with this waits only for the rest of the time. */
  readonly maxWaitMs: number | undefined;
  readonly memory: RequestMemory;
  /** The credentials as they were sent, such as `Bearer KEY`. */
  readonly authorization: string | undefined;
}

/** Who calls an operation. Their key, role and org have been checked. */
export interface Context {
  caller: Caller;
  orgId: string;
  identity: api.Identity;
  idempotencyKey: string | undefined;
  request: RequestState;
}

/** An operation without a route in our API. The protocol that offers it validates the input. */
export interface Operation<Input, Output> {
  /** The lowest role that may call it. */
  role: api.Route['role'];
  run(input: Input, context: Context, dependencies: Dependencies): Promise<Output>;
}

export type RouteName = keyof api.Routes;

type Parsed<Name extends RouteName, Part extends string, Otherwise = undefined> =
  api.Routes[Name] extends Record<Part, infer Schema> ? z.output<Schema> : Otherwise;

/** The input of a route's operation, after it has passed the route's schemas. */
export interface Call<Name extends RouteName> extends Context {
  /** The parameter of the route's path. It is empty if the path has none. */
  id: string;
  body: Parsed<Name, 'body'>;
  query: Parsed<Name, 'query'>;
  /** Replaces `body` if the route accepts files and the request has them. */
  files: UploadedFile[] | undefined;
}

/** An export or a proof is too large for one value, so it is read in chunks. */
export type Output<Name extends RouteName> = Name extends 'exportXes' | 'getProof'
  ? AsyncIterable<Buffer>
  : Parsed<Name, 'answer', unknown>;

export type Handler<Name extends RouteName> = (
  call: Call<Name>,
  dependencies: Dependencies,
) => Promise<Output<Name>>;

export type Handlers = { [Name in RouteName]: Handler<Name> };
