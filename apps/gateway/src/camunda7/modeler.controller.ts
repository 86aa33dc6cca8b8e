import { type api, refuse, type Variables } from '@millrace/contracts';
import { Telemetry } from '@millrace/platform';
import { truncate } from '@millrace/text';
import { Get, Post, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { idempotencyKeyOf, readForm, takeBytes } from '../http/read-request';
import { Requires } from '../http/role-guard';
import { type Start, startProcess } from '../operations/handlers/starts';
import { Refused, unwrap } from '../operations/refusals';
import { idempotencyScopeOf, orgOf, readBody, runOperation } from './call-operation';
import { CamundaController, IdParam, sendJson, tenantOf } from './protocol';
import { readPersistentVariables } from './read-variables';
import * as requests from './requests';
import { toVariablesResponse } from './variable-responses';

/** The last free release of Camunda 7, whose routes these follow. */
const CAMUNDA_VERSION = '7.24.0';

const MAX_WARNINGS_LOGGED = 100;
const MAX_LOGGED_LENGTH = 1000;

/** The routes that the deploy and start buttons of Camunda Modeler call. */
@CamundaController()
export class ModelerController {
  constructor(private readonly telemetry: Telemetry) {}

  @Get('deployment')
  @Requires('viewer')
  checkConnection(@Res() reply: FastifyReply, @Query('maxResults') maxResults?: string): void {
    if (maxResults !== '0') {
      const message = 'Deployments are not listed here. Use GET /api/v1/processes.';
      throw new Refused(refuse('malformed', 'NOT_SUPPORTED', message));
    }
    sendJson(reply, []);
  }

  @Get('version')
  @Requires('viewer')
  version(@Res() reply: FastifyReply): void {
    sendJson(reply, { version: CAMUNDA_VERSION });
  }

  @Post('deployment/create')
  @Requires('operator')
  async deploy(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const form = await readForm(takeBytes(request), request.headers['content-type']);
    const { fields, files } = unwrap(form);
    const orgId = orgOf(request, fields['tenant-id']);
    const deployment = await request.active.call('deploy', {
      files,
      orgId,
      idempotencyKey: idempotencyKeyOf(request),
      idempotencyScope: idempotencyScopeOf(request),
    });
    this.logWarnings(orgId, deployment);
    const tenantId = tenantOf(orgId);
    sendJson(reply, {
      id: deployment.id,
      name: fields['deployment-name'] ?? null,
      source: fields['deployment-source'] ?? null,
      tenantId,
      deployedProcessDefinitions: toDefinitionsResponse(deployment.processes, tenantId),
      deployedDecisionDefinitions: toDefinitionsResponse(deployment.decisions, tenantId),
      warnings: deployment.warnings,
    });
  }

  @Post('process-definition/:id/start')
  @Requires('operator')
  async startById(
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
    @IdParam('id') definitionId: string,
  ): Promise<void> {
    sendJson(reply, await this.start(request, { definitionId }));
  }

  @Post('process-definition/key/:key/start')
  @Requires('operator')
  async startByKey(
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
    @IdParam('key') key: string,
  ): Promise<void> {
    sendJson(reply, await this.start(request, { key }));
  }

  /** Camunda's clients do not show the warnings in the response. */
  private logWarnings(orgId: string, { id, warnings }: api.Deployment): void {
    const log = this.telemetry.log.child({ orgId, deploymentId: id });
    for (const { message, ...place } of warnings.slice(0, MAX_WARNINGS_LOGGED)) {
      log.warn(place, truncate(message, MAX_LOGGED_LENGTH));
    }
    const more = warnings.length - MAX_WARNINGS_LOGGED;
    if (more > 0) {
      log.warn({ more }, 'The deployment has more warnings. `millrace check` lists all');
    }
  }

  private async start(request: FastifyRequest, process: Start['process']): Promise<object> {
    const body = readBody(request, requests.start);
    const instance = await runOperation(request, startProcess, {
      process,
      variables: readPersistentVariables(body.variables),
      businessKey: body.businessKey ?? undefined,
    });
    return {
      id: instance.id,
      definitionId: instance.definition_id,
      businessKey: instance.business_key,
      tenantId: tenantOf(orgOf(request)),
      ended: instance.ended_at !== null,
      suspended: false,
      variables: body.withVariablesInReturn
        ? toVariablesResponse(instance.variables as Variables)
        : undefined,
    };
  }
}

function toDefinitionsResponse(definitions: api.Definition[], tenantId: string | null): object {
  const entries = definitions.map(({ id, key, name, version, resource, ...rest }) => [
    id,
    {
      id,
      key,
      name,
      version,
      resource,
      deploymentId: rest.deployment_id,
      versionTag: rest.version_tag,
      tenantId,
    },
  ]);
  return Object.fromEntries(entries);
}
