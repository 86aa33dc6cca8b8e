import { type api, streamOf, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { Services } from '../services';
import { resultOf } from './work-result';

@Controller()
export class TasksController {
  constructor(private readonly services: Services) {}

  @Serves('listTasks')
  list(@Input() { orgId, query }: Call<'listTasks'>): Promise<api.List<api.Task>> {
    return this.services.ask(subjects.listTasks, { orgId, filter: query });
  }

  @Serves('getTask')
  get(@Input() { orgId, id }: Call<'getTask'>): Promise<api.TaskDetail> {
    return this.services.ask(subjects.getTask, { orgId, id });
  }

  @Serves('claimTask')
  async claim(@Input() { caller, id, body }: Call<'claimTask'>): Promise<void> {
    const command = { type: 'claimTask', id, assignee: body.assignee } as const;
    await this.services.order({ caller, streamId: streamOf(id), command });
  }

  @Serves('completeTask')
  async complete(@Input() { caller, id, body }: Call<'completeTask'>): Promise<void> {
    const command = { type: 'completeTask', id, ...resultOf(body) } as const;
    await this.services.order({ caller, streamId: streamOf(id), command });
  }
}
