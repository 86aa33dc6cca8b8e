import { Bus, sendOrder } from '@millrace/bus';
import { type api, streamOf, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { unwrap } from '../http/problems';
import { resultOf } from './work-result';

@Controller()
export class TasksController {
  constructor(private readonly bus: Bus) {}

  @Serves('listTasks')
  async list(@Input() { orgId, query }: Call<'listTasks'>): Promise<api.List<api.Task>> {
    return unwrap(await this.bus.call(subjects.listTasks, { orgId, filter: query }));
  }

  @Serves('getTask')
  async get(@Input() { orgId, id }: Call<'getTask'>): Promise<api.TaskDetail> {
    return unwrap(await this.bus.call(subjects.getTask, { orgId, id }));
  }

  @Serves('claimTask')
  async claim(@Input() { caller, id, body }: Call<'claimTask'>): Promise<void> {
    const command = { type: 'claimTask', id, assignee: body.assignee } as const;
    unwrap(await sendOrder(this.bus, { caller, streamId: streamOf(id), command }));
  }

  @Serves('completeTask')
  async complete(@Input() { caller, id, body }: Call<'completeTask'>): Promise<void> {
    const command = { type: 'completeTask', id, ...resultOf(body) } as const;
    unwrap(await sendOrder(this.bus, { caller, streamId: streamOf(id), command }));
  }
}
