import {
  api,
  type Binding,
  type Caller,
  type CommandReply,
  type InstanceEnvelope,
  type Result,
  type Target,
  type Variables,
} from '@millrace/contracts';
import { newId } from '@millrace/platform';
import type { z } from 'zod';
import { forItem } from '../access/callers';
import { ANONYMOUS } from '../access/identities';
import type { Handlers, Operation, Output } from '../operation';
import { toProblemResponse } from '../problem-response';
import { invalidRequest, Refused, unwrap } from '../refusals';
import { validate } from '../validate';
import { importVariables } from '../variables';

export interface Start {
  process: Binding | { definitionId: string };
  /** In the stored form, as `importVariables` returns them. */
  variables?: Variables;
  businessKey?: string;
  startAt?: string[];
  target?: Target;
}

type ItemResponse = Output<'startInstances'>['items'][number];

export const startHandlers = {
  // Not `async`, because a suspended function would keep the body during the wait.
  startInstance: ({ caller, body, request }, { services, awaitedStarts }) => {
    const envelope = startEnvelope(caller, readStart(caller, body));
    if (!body.wait_ms) return services.sendAndRead(envelope);
    return awaitedStarts.start(request, envelope, body.wait_ms);
  },

  startInstances: async ({ caller, body }, { services }) => {
    const builders = body.items.map((given, index) => () => {
      const item = unwrap(validate(api.startItem, given, 'The item'));
      return startEnvelope(forItem(caller, index), readStart(caller, item));
    });
    return { items: (await services.sendEach(builders)).map(toItemResponse) };
  },
} satisfies Partial<Handlers>;

/** For a protocol that has its own format for variables. */
export const startProcess: Operation<Start, api.Instance> = {
  role: api.routes.startInstance.role,
  run: (start, { caller }, { services }) => services.sendAndRead(startEnvelope(caller, start)),
};

function readStart({ orgId }: Caller, item: z.output<typeof api.startItem>): Start {
  const { process_key: key, definition_id: definitionId } = item;
  const process = definitionId ? { definitionId } : key && { key };
  if (!process) {
    throw new Refused(invalidRequest('Say what to start: give process_key or definition_id.'));
  }
  if ((item.org_id ?? orgId) !== orgId) {
    throw new Refused(invalidRequest('Give org_id once, next to items and not inside an item.'));
  }
  const variables = unwrap(importVariables(item.variables));
  return {
    process,
    variables,
    businessKey: item.business_key ?? undefined,
    startAt: item.start_at ?? undefined,
    target: item.target ?? undefined,
  };
}

/** The id is created here, so that the start goes to the replica that will own the instance. */
function startEnvelope(caller: Caller, start: Start): InstanceEnvelope {
  const { variables, startAt, target } = start;
  const businessKey = start.businessKey || undefined;
  const initiator = caller.actor === ANONYMOUS.actor ? undefined : caller.actor;
  const parameters = { variables, businessKey, startAt, target, initiator };
  return {
    caller,
    streamId: newId(),
    command: { type: 'startProcess', process: start.process, beginning: parameters },
    show: true,
  };
}

function toItemResponse(result: Result<CommandReply>): ItemResponse {
  if (!result.ok) return toProblemResponse(result.problem);
  return { status: 201, ...(result.value.instance as api.Instance) };
}
