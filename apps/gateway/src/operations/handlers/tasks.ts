import { streamOf, subjects } from '@millrace/contracts';
import type { Handlers } from '../operation';
import { importResult } from '../work-result';

export const taskHandlers = {
  listTasks: ({ orgId, query }, { services }) =>
    services.call(subjects.listTasks, { orgId, filter: query }),

  getTask: ({ orgId, id }, { services }) => services.call(subjects.getTask, { orgId, id }),

  claimTask: ({ caller, id, body }, { services }) => {
    const command = { type: 'claimTask', id, assignee: body.assignee } as const;
    return services.send({ caller, streamId: streamOf(id), command });
  },

  completeTask: ({ caller, id, body }, { services }) => {
    const command = { type: 'completeTask', id, ...importResult(body) } as const;
    return services.send({ caller, streamId: streamOf(id), command });
  },
} satisfies Partial<Handlers>;
