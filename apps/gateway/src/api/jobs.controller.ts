import {
  api,
  type Caller,
  type CommandEnvelope,
  streamOf,
  subjects,
  type WorkCommand,
} from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { asWorker, forItem, inTrace } from '../access/callers';
import { type Call, Input, Serves } from '../http/call';
import { detailsOf, unwrap } from '../http/problems';
import { validate } from '../http/read-request';
import { RequestBodies } from '../http/request-bodies';
import { importVariables } from '../http/variables';
import { LongPolls } from '../polls/long-polls';
import { Services } from '../services';
import { resultOf } from './work-result';

export function jobOrder(
  caller: Caller,
  workerId: string | undefined,
  command: WorkCommand,
): CommandEnvelope {
  return { caller: asWorker(caller, workerId), streamId: streamOf(command.id), workerId, command };
}

@Controller()
export class JobsController {
  constructor(
    private readonly services: Services,
    private readonly polls: LongPolls,
    private readonly bodies: RequestBodies,
  ) {}

  @Serves('listJobs')
  list(@Input() { orgId, query }: Call<'listJobs'>): Promise<api.List<api.Job>> {
    return this.services.ask(subjects.listJobs, { orgId, filter: query });
  }

  @Serves('activateJobs')
  async activate(
    @Input() { caller, orgId, body, request }: Call<'activateJobs'>,
  ): Promise<{ items: api.ActivatedJob[] }> {
    const { worker_id: workerId, topic, max_jobs: maxJobs, lock_ms: lockMs } = body;
    const wanted = { caller: asWorker(caller, workerId), workerId, topic, maxJobs, lockMs };
    this.bodies.release(request);
    const items = await this.polls.waitForJobs({
      request,
      waitMs: body.wait_ms,
      interests: [{ orgId, topic }],
      activate: (_, willWait) => this.services.ask(subjects.activateJobs, { ...wanted, willWait }),
    });
    return { items };
  }

  @Serves('completeJobs')
  async completeMany(
    @Input() { caller, body }: Call<'completeJobs'>,
  ): Promise<{ items: object[] }> {
    const ids: string[] = [];
    const items = body.items.map((given, index) => () => {
      const item = unwrap(validate(api.completionItem, given, 'The item'));
      ids[index] = item.id;
      return jobOrder(inTrace(forItem(caller, index), item.traceparent), body.worker_id, {
        type: 'completeJob',
        id: item.id,
        ...resultOf(item),
      });
    });
    const results = await this.services.orderEach(items);
    return {
      items: results.map((result, index) => ({
        id: ids[index],
        ...(result.ok ? { status: 204 } : detailsOf(result.problem)),
      })),
    };
  }

  @Serves('completeJob')
  complete(@Input() { caller, id, body }: Call<'completeJob'>): Promise<void> {
    return this.send(caller, body.worker_id, { type: 'completeJob', id, ...resultOf(body) });
  }

  @Serves('failJob')
  fail(@Input() { caller, id, body }: Call<'failJob'>): Promise<void> {
    const { retries, error_message: errorMessage, backoff_ms: backoffMs } = body;
    return this.send(caller, body.worker_id, {
      type: 'failJob',
      id,
      retries,
      errorMessage,
      backoffMs,
    });
  }

  @Serves('throwError')
  throwError(@Input() { caller, id, body }: Call<'throwError'>): Promise<void> {
    const variables = unwrap(importVariables(body.variables));
    const error = { code: body.code, errorMessage: body.error_message, variables };
    return this.send(caller, body.worker_id, { type: 'throwError', id, ...error });
  }

  @Serves('extendLock')
  async extend(@Input() { caller, id, body }: Call<'extendLock'>): Promise<void> {
    const lock = {
      caller,
      id,
      mode: 'take',
      workerId: body.worker_id,
      lockMs: body.lock_ms,
    } as const;
    await this.services.ask(subjects.lockJob, lock);
  }

  private async send(
    caller: Caller,
    workerId: string | undefined,
    command: WorkCommand,
  ): Promise<void> {
    await this.services.order(jobOrder(caller, workerId, command));
  }
}
