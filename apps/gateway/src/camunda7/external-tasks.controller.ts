import { only, readInstances } from '@millrace/bus';
import { type Caller, type Refusal, refuse, subjects, type WorkCommand } from '@millrace/contracts';
import { applyDecorators, Get, HttpCode, Param, Post, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Callers } from '../access/callers';
import { jobOrder } from '../api/jobs.controller';
import { Requires } from '../http/call';
import { Refused, unwrap } from '../http/problems';
import { readBody } from '../http/read-request';
import { Services } from '../services';
import { joinError } from './external-task';
import { asFile, type StoredFile } from './files';
import { CamundaController, Name, orgInPath, sendJsonBytes } from './protocol';
import { readLastingVariables, readVariables } from './read-variables';
import * as requests from './requests';
import { TaskFetcher } from './task-fetcher';

interface Lock {
  id: string;
  mode: 'take' | 'extend' | 'release';
  workerId?: string;
  lockMs: number;
}

/** What Camunda 7's workers call. An external task is a job. */
@CamundaController()
export class ExternalTasksController {
  constructor(
    private readonly services: Services,
    private readonly callers: Callers,
    private readonly fetcher: TaskFetcher,
  ) {}

  @Post('external-task/fetchAndLock')
  @Requires('worker')
  async fetchAndLock(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const body = readBody(request, requests.fetchAndLock);
    sendJsonBytes(reply, await this.fetcher.fetch(await this.caller(request), body, request));
  }

  @TaskAction('complete')
  complete(@Req() request: FastifyRequest, @Name('id') id: string): Promise<void> {
    const body = readBody(request, requests.complete);
    const { lasting, transient } = readVariables(body.variables);
    const local = readVariables(body.localVariables);
    const localVariables = { ...transient, ...local.lasting, ...local.transient };
    return this.send(request, body.workerId, {
      type: 'completeJob',
      id,
      variables: lasting,
      localVariables,
    });
  }

  @TaskAction('failure')
  failure(@Req() request: FastifyRequest, @Name('id') id: string): Promise<void> {
    const body = readBody(request, requests.failure);
    return this.send(request, body.workerId, {
      type: 'failJob',
      id,
      retries: body.retries ?? 0,
      errorMessage: joinError(body.errorMessage, body.errorDetails),
      backoffMs: body.retryTimeout ?? undefined,
    });
  }

  @TaskAction('bpmnError')
  bpmnError(@Req() request: FastifyRequest, @Name('id') id: string): Promise<void> {
    const body = readBody(request, requests.bpmnError);
    return this.send(request, body.workerId, {
      type: 'throwError',
      id,
      code: body.errorCode,
      errorMessage: body.errorMessage ?? undefined,
      variables: readLastingVariables(body.variables),
    });
  }

  @TaskAction('extendLock')
  extendLock(@Req() request: FastifyRequest, @Name('id') id: string): Promise<void> {
    const { workerId, newDuration } = readBody(request, requests.extendLock);
    return this.changeLock(request, { id, mode: 'extend', workerId, lockMs: newDuration });
  }

  @TaskAction('lock')
  lock(@Req() request: FastifyRequest, @Name('id') id: string): Promise<void> {
    const { workerId, lockDuration } = readBody(request, requests.lock);
    return this.changeLock(request, { id, mode: 'take', workerId, lockMs: lockDuration });
  }

  @TaskAction('unlock')
  unlock(@Req() request: FastifyRequest, @Name('id') id: string): Promise<void> {
    return this.changeLock(request, { id, mode: 'release', lockMs: 0 });
  }

  /** The client names only the instance, so a file is sought in it and then in its jobs' scopes. */
  @Get('execution/:id/localVariables/:name/data')
  @Requires('viewer')
  async file(
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
    @Name('id') streamId: string,
    @Param('name') name: string,
  ): Promise<void> {
    const { orgId } = await this.caller(request);
    const instance = await this.services.readInstance(orgId, streamId);
    const file = asFile(instance.variables[name]) ?? (await this.localFile(orgId, streamId, name));
    if (!file) {
      throw new Refused(refuse('notFound', 'FILE_NOT_FOUND', `There is no file "${name}".`));
    }
    // Never its own type: the client would parse JSON, and a browser would run HTML.
    reply.type('application/octet-stream').send(Buffer.from(file.base64, 'base64'));
  }

  private async localFile(
    orgId: string,
    streamId: string,
    name: string,
  ): Promise<StoredFile | undefined> {
    const filter = { instance_id: streamId, limit: 100, order: 'asc' } as const;
    const { items } = await this.services.ask(subjects.listJobs, { orgId, filter });
    let found: StoredFile | undefined;
    // One scope at a time, since each may be as large as the instance.
    for (const { id } of items) {
      const reading = only(
        await readInstances(this.services.bus, [{ orgId, streamId, waitId: id }]),
      );
      if (!reading.ok && reading.problem.kind === 'notFound') continue;
      const file = asFile(unwrap(reading).scope?.variables[name]);
      if (file && found && file.base64 !== found.base64) throw new Refused(ambiguousFile(name));
      found ??= file;
    }
    return found;
  }

  private async caller(request: FastifyRequest): Promise<Caller> {
    return unwrap(await this.callers.of(request, orgInPath(request)));
  }

  private async send(
    request: FastifyRequest,
    workerId: string,
    command: WorkCommand,
  ): Promise<void> {
    await this.services.order(jobOrder(await this.caller(request), workerId, command));
  }

  private async changeLock(request: FastifyRequest, lock: Lock): Promise<void> {
    await this.services.ask(subjects.lockJob, { caller: await this.caller(request), ...lock });
  }
}

function ambiguousFile(name: string): Refusal {
  const message = `Several open tasks have a file "${name}" of their own. Pass it as Bytes instead.`;
  return refuse('conflict', 'AMBIGUOUS_FILE', message);
}

function TaskAction(action: string): MethodDecorator {
  return applyDecorators(Post(`external-task/:id/${action}`), HttpCode(204), Requires('worker'));
}
