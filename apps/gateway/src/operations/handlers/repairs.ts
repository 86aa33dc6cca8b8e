import { only } from '@millrace/bus';
import {
  type api,
  type InstanceEnvelope,
  isClusterId,
  notFound,
  streamOf,
  subjects,
  toFaultResponse,
} from '@millrace/contracts';
import { newId } from '@millrace/platform';
import type { Handlers } from '../operation';
import { invalidRequest, Refused, unwrap } from '../refusals';
import type { Services } from '../services';
import { readTime } from '../time';
import { instanceId } from './instances';
import { readMigration, readModification } from './repair-commands';

export const repairHandlers = {
  listTokens: async ({ orgId, id, query }, { services }) => {
    const { element_id: elementId, limit, cursor = '0' } = query;
    if (!/^\d{0,10}$/.test(cursor)) {
      throw new Refused(invalidRequest('cursor: give the next_cursor of the previous page.'));
    }
    const tokens = { elementId, limit, after: Number(cursor) };
    const reply = unwrap(await services.read({ orgId, streamId: instanceId(id), tokens }));
    return reply.tokens ?? { items: [], total: 0, next_cursor: null };
  },

  modifyInstance: ({ caller, id, body }, { services }) => {
    const command = readModification(body);
    return change(services, { caller, streamId: instanceId(id), command, dryRun: body.dry_run });
  },

  migrateInstance: ({ caller, id, body }, { services }) =>
    change(services, { caller, streamId: instanceId(id), command: readMigration(body) }),

  restartInstance: async ({ caller, id, body }, { services }) => {
    const { at_version: version, definition_id: wanted, mapping = {} } = body;
    const request = { orgId: caller.orgId, id, version, definitionId: wanted, mapping };
    const { definitionId, beginning } = await services.call(subjects.planRestart, request);
    const command = { type: 'startProcess', process: { definitionId }, beginning } as const;
    return services.sendAndRead({ caller, streamId: newId(), command });
  },

  listTimers: ({ orgId, query }, { services }) =>
    services.call(subjects.listTimers, { orgId, filter: query }),

  rescheduleTimer: ({ caller, id, body }, { services }) => {
    if (isClusterId(id)) throw new Refused(notFound('timer', id));
    const dueAt = readTime('due_at', body.due_at) as number;
    const command = { type: 'rescheduleTimer', id, dueAt } as const;
    return services.send({ caller, streamId: streamOf(id), command });
  },

  retireProcess: ({ caller, id }, { services }) =>
    services.call(subjects.setRetirement, { caller, id, isRetired: true }),

  reinstateProcess: ({ caller, id }, { services }) =>
    services.call(subjects.setRetirement, { caller, id, isRetired: false }),
} satisfies Partial<Handlers>;

async function change(services: Services, envelope: InstanceEnvelope): Promise<api.Instance> {
  const reply = unwrap(only(await services.sendEach([() => ({ ...envelope, show: true })])));
  const warnings = (reply.warnings ?? []).map(toFaultResponse);
  return { ...(reply.instance as api.Instance), warnings };
}
