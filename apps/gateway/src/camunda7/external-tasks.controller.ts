import { type Refusal, refuse } from '@millrace/contracts';
import { applyDecorators, Get, HttpCode, Param, Post, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Requires } from '../http/role-guard';
import {
  changeJobLock,
  fetchJobs,
  type JobCommand,
  type LockChange,
  readJobVariables,
  reportJob,
} from '../operations/handlers/jobs';
import { Refused } from '../operations/refusals';
import { orgOf, readBody, runOperation } from './call-operation';
import { joinError } from './external-task';
import { asFile, type StoredFile } from './files';
import { toJobFetch } from './job-fetch';
import { CamundaController, IdParam, sendJsonBytes } from './protocol';
import { readPersistentVariables, readVariables } from './read-variables';
import * as requests from './requests';

/** The routes that Camunda 7's workers call. An external task is a job. */
@CamundaController()
export class ExternalTasksController {
  @Post('external-task/fetchAndLock')
  @Requires('worker')
  async fetchAndLock(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const fetch = toJobFetch(readBody(request, requests.fetchAndLock), orgOf(request));
    const tasks = await runOperation(request, fetchJobs, fetch);
    sendJsonBytes(reply, Buffer.from(`[${tasks.join()}]`));
  }

  @TaskAction('complete')
  complete(@Req() request: FastifyRequest, @IdParam('id') id: string): Promise<void> {
    const body = readBody(request, requests.complete);
    const { persistent, transient } = readVariables(body.variables);
    const local = readVariables(body.localVariables);
    const localVariables = { ...transient, ...local.persistent, ...local.transient };
    return report(request, body.workerId, {
      type: 'completeJob',
      id,
      variables: persistent,
      localVariables,
    });
  }

  @TaskAction('failure')
  failure(@Req() request: FastifyRequest, @IdParam('id') id: string): Promise<void> {
    const body = readBody(request, requests.failure);
    return report(request, body.workerId, {
      type: 'failJob',
      id,
      retries: body.retries ?? 0,
      errorMessage: joinError(body.errorMessage, body.errorDetails),
      backoffMs: body.retryTimeout ?? undefined,
    });
  }

  @TaskAction('bpmnError')
  bpmnError(@Req() request: FastifyRequest, @IdParam('id') id: string): Promise<void> {
    const body = readBody(request, requests.bpmnError);
    return report(request, body.workerId, {
      type: 'throwError',
      id,
      code: body.errorCode,
      errorMessage: body.errorMessage ?? undefined,
      variables: readPersistentVariables(body.variables),
    });
  }

  @TaskAction('extendLock')
  extendLock(@Req() request: FastifyRequest, @IdParam('id') id: string): Promise<void> {
    const { workerId, newDuration } = readBody(request, requests.extendLock);
    return changeLock(request, { id, mode: 'extend', workerId, lockMs: newDuration });
  }

  @TaskAction('lock')
  lock(@Req() request: FastifyRequest, @IdParam('id') id: string): Promise<void> {
    const { workerId, lockDuration } = readBody(request, requests.lock);
    return changeLock(request, { id, mode: 'take', workerId, lockMs: lockDuration });
  }

  @TaskAction('unlock')
  unlock(@Req() request: FastifyRequest, @IdParam('id') id: string): Promise<void> {
    return changeLock(request, { id, mode: 'release', lockMs: 0 });
  }

  /** The client names only the instance, so this searches its variables and then those of its jobs. */
  @Get('execution/:id/localVariables/:name/data')
  @Requires('viewer')
  async file(
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
    @IdParam('id') id: string,
    @Param('name') name: string,
  ): Promise<void> {
    const instance = await request.active.call('getInstance', { id, orgId: orgOf(request) });
    const file = asFile(instance.variables[name]) ?? (await findLocalFile(request, id, name));
    if (!file) {
      throw new Refused(refuse('notFound', 'FILE_NOT_FOUND', `There is no file "${name}".`));
    }
    // The file's own type is not used: the client would parse JSON, and a browser would run HTML.
    reply.type('application/octet-stream').send(Buffer.from(file.base64, 'base64'));
  }
}

async function findLocalFile(
  request: FastifyRequest,
  instanceId: string,
  name: string,
): Promise<StoredFile | undefined> {
  const query = { instance_id: instanceId, limit: 100 };
  const jobs = await request.active.call('listJobs', { query, orgId: orgOf(request) });
  let found: StoredFile | undefined;
  // One job at a time, because the variables of each may be as large as the instance.
  for (const { id: jobId } of jobs.items) {
    const variables = await runOperation(request, readJobVariables, { instanceId, jobId });
    const file = asFile(variables?.[name]);
    if (file && found && file.base64 !== found.base64) throw new Refused(ambiguousFile(name));
    found ??= file;
  }
  return found;
}

function report(request: FastifyRequest, workerId: string, command: JobCommand): Promise<void> {
  return runOperation(request, reportJob, { workerId, command });
}

async function changeLock(request: FastifyRequest, change: LockChange): Promise<void> {
  await runOperation(request, changeJobLock, change);
}

function ambiguousFile(name: string): Refusal {
  const message = `Several open tasks have a file "${name}" of their own. Pass it as Bytes instead.`;
  return refuse('conflict', 'AMBIGUOUS_FILE', message);
}

function TaskAction(action: string): MethodDecorator {
  return applyDecorators(Post(`external-task/:id/${action}`), HttpCode(204), Requires('worker'));
}
