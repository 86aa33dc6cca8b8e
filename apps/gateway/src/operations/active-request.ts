import { api, type Caller, type Refusal } from '@millrace/contracts';
import { chooseOrg } from './access/orgs';
import { requireRole } from './access/roles';
import { handlers } from './handlers';
import { type IdempotencyInput, idempotencyOf } from './idempotency';
import type { RequestLimits } from './limits/request-limits';
import { RequestMemory } from './limits/request-memory';
import type {
  Call,
  ClientSignal,
  Context,
  Dependencies,
  Handler,
  Operation,
  Output,
  RequestState,
  RouteName,
} from './operation';
import { unwrap } from './refusals';
import { idempotencyScopeOf, type RouteInput, validateInput } from './route-input';

export interface RequestOptions {
  /** `Bearer KEY`, or `Basic` with the key as the password. */
  authorization?: string;
  /** The org whose share of memory the request uses, if the key does not belong to one. */
  orgId?: string;
  requestId?: string;
  traceparent?: string;
  readonly maxWaitMs?: number;
  /** It is read only by operations that wait, so a getter can create it on demand. */
  readonly signal?: ClientSignal;
}

/** One request of any protocol. Operations run only through it, so none can skip its checks. */
export class ActiveRequest implements RequestState {
  readonly memory: RequestMemory;
  /** Stops counting this request as open. */
  readonly close: () => void;
  private admitted?: api.Identity;

  constructor(
    private readonly dependencies: Dependencies,
    private readonly limits: RequestLimits,
    private readonly options: RequestOptions,
  ) {
    this.close = limits.countOpenRequest();
    this.memory = new RequestMemory(limits.budgets, () => this.chargedOrg);
  }

  /** Undefined until the request is admitted. */
  get identity(): api.Identity | undefined {
    return this.admitted;
  }

  get signal(): ClientSignal | undefined {
    return this.options.signal;
  }

  get maxWaitMs(): number | undefined {
    return this.options.maxWaitMs;
  }

  get authorization(): string | undefined {
    return this.options.authorization;
  }

  get chargedOrg(): string {
    return this.admitted?.org_id ?? this.options.orgId ?? 'default';
  }

  /** Checks the server's load and the caller's key. */
  async admit(): Promise<Refusal | undefined> {
    const busy = this.limits.refuseIfBusy();
    if (busy) return busy;
    const identity = await this.dependencies.identities.identify(this.authorization);
    if (!identity.ok) return identity;
    this.admitted = identity.value;
    return undefined;
  }

  /** Every operation does this. A protocol may also do it earlier, before it parses a body. */
  authorize(role: api.Route['role']): api.Identity {
    if (!this.admitted) throw new Error('A request that was not admitted cannot be authorized');
    unwrap(requireRole(this.admitted, role));
    return this.admitted;
  }

  /** Runs the operation of a route of our API. */
  async call<Name extends RouteName>(name: Name, input: RouteInput): Promise<Output<Name>> {
    const route: api.Route = api.routes[name];
    const identity = this.authorize(route.role);
    const { id, body, query, orgId } = validateInput(route, input);
    const context = await this.contextOf(identity, orgId, {
      key: route.method === 'POST' ? input.idempotencyKey : undefined,
      scope: input.idempotencyScope ?? idempotencyScopeOf(route, id),
      content: input.files ?? input.content ?? '',
    });
    const call = Object.assign(context, { id, body, query, files: input.files }) as Call<Name>;
    const handler: Handler<Name> = handlers[name];
    // Not awaited, because a suspended function would keep the input during a long poll.
    return handler(call, this.dependencies);
  }

  /** Runs an operation that has no route in our API. */
  async run<Input, Result>(
    operation: Operation<Input, Result>,
    input: Input,
    namedOrg?: string,
    idempotency?: IdempotencyInput,
  ): Promise<Result> {
    const identity = this.authorize(operation.role);
    const context = await this.contextOf(identity, namedOrg, idempotency);
    return operation.run(input, context, this.dependencies);
  }

  private async contextOf(
    identity: api.Identity,
    namedOrg: string | undefined,
    idempotency: IdempotencyInput | undefined,
  ): Promise<Context> {
    const orgId = chooseOrg(identity, namedOrg);
    unwrap(await this.dependencies.orgs.checkAccess(identity, orgId));
    const { requestId, traceparent } = this.options;
    const once = idempotency && unwrap(idempotencyOf(orgId, idempotency));
    const caller: Caller = { orgId, actor: identity.actor, requestId, traceparent, once };
    return { caller, orgId, identity, idempotencyKey: idempotency?.key, request: this };
  }
}
