import { api, type OperationTask, subjects } from '@millrace/contracts';
import type { z } from 'zod';
import { requireRole } from '../access/roles';
import type { Handlers } from '../operation';
import { invalidRequest, Refused, unwrap } from '../refusals';
import { validate } from '../validate';
import { readMigration, readModification, readSetVariables } from './repair-commands';
import { readFilter } from './search';

type Parameters = Record<string, unknown>;

/** Each action reads its parameters as its route for one instance reads its body. */
const TASKS: Record<api.OperationAction, (parameters: Parameters) => OperationTask> = {
  resolve: task(api.emptyBody, () => ({ type: 'resolve' })),
  set_variables: task(api.setVariables, (body) => send(readSetVariables(body))),
  modify: task(api.modifyInstance, (body) => send(readModification(body))),
  migrate: task(api.migrateInstance, (body) => send(readMigration(body))),
  suspend: task(api.emptyBody, () => send({ type: 'suspend' })),
  resume: task(api.emptyBody, () => send({ type: 'resume' })),
  cancel: task(api.emptyBody, () => send({ type: 'cancel' })),
  erase: task(api.eraseInstance, ({ reason }) => ({ type: 'erase', reason })),
};

// An org's calls go to the replica that runs its operations, which then starts a new one at once.
export const bulkOperationHandlers = {
  createOperation: async ({ caller, orgId, identity, body }, { services }) => {
    const { action, filter, parameters = {}, dry_run: dryRun = false } = body;
    if (action === 'erase') unwrap(requireRole(identity, api.routes.eraseInstance.role));
    const { variables = [], ...others } = filter;
    if (variables.length === 0 && Object.values(others).every((value) => value === undefined)) {
      const message = 'The filter is empty, and would select every instance. Give a condition.';
      throw new Refused(invalidRequest(message));
    }
    if (parameters.dry_run === true) {
      throw new Refused(invalidRequest('Give dry_run beside parameters, and not in them.'));
    }
    if ((parameters.org_id ?? orgId) !== orgId) {
      throw new Refused(invalidRequest('Give org_id beside parameters, and not in them.'));
    }
    const request = { caller, action, filter: readFilter(filter), dryRun };
    return services.call(
      subjects.createOperation,
      { task: TASKS[action](parameters), ...request },
      orgId,
    );
  },

  listOperations: ({ orgId, query }, { services }) =>
    services.call(subjects.listOperations, { orgId, filter: query }),

  getOperation: ({ orgId, id }, { services }) =>
    services.call(subjects.getOperation, { orgId, id }),

  listOperationFailures: ({ orgId, id, query: { kind, ...page } }, { services }) =>
    services.call(subjects.listOperationFailures, {
      orgId,
      id,
      page,
      warnings: kind === 'warning',
    }),

  cancelOperation: ({ orgId, id }, { services }) =>
    services.call(subjects.cancelOperation, { orgId, id }, orgId),
} satisfies Partial<Handlers>;

function task<Body>(
  schema: z.ZodType<Body>,
  read: (body: Body) => OperationTask,
): (parameters: Parameters) => OperationTask {
  return (parameters) => read(unwrap(validate(schema, parameters, 'The field "parameters"')));
}

function send(command: Extract<OperationTask, { type: 'send' }>['command']): OperationTask {
  return { type: 'send', command };
}
