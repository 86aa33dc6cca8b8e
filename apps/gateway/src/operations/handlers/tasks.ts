import { subjects } from '@millrace/contracts';
import { changeTask } from '../change-task';
import type { Handlers } from '../operation';
import { importResult } from '../work-result';

export const taskHandlers = {
  listTasks: ({ orgId, query }, { services }) =>
    services.call(subjects.listTasks, { orgId, filter: query }),

  getTask: ({ orgId, id }, { services }) => services.call(subjects.getTask, { orgId, id }),

  claimTask: (call, { services }) => {
    const { id, body } = call;
    const command = { type: 'claimTask', id, assignee: body.assignee } as const;
    return changeTask(call, services, command, body.wait_ms);
  },

  completeTask: (call, { services }) => {
    const { id, body } = call;
    const command = { type: 'completeTask', id, ...importResult(body) } as const;
    return changeTask(call, services, command, body.wait_ms);
  },
} satisfies Partial<Handlers>;
