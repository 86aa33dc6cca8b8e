import { type api, type Binding, refuse, subjects, type Variables } from '@millrace/contracts';
import { newId } from '@millrace/platform';
import { Get, Post, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Callers } from '../access/callers';
import { Requires } from '../http/call';
import { Refused, unwrap } from '../http/problems';
import { readBody, readForm } from '../http/read-request';
import { decodeFiles } from '../http/resources';
import { Services } from '../services';
import { CamundaController, Name, orgInPath, sendJson, tenantOf } from './protocol';
import { readLastingVariables } from './read-variables';
import * as requests from './requests';
import { showVariables } from './show-variables';

/** The last free release of Camunda 7, whose routes these follow. */
const CAMUNDA_VERSION = '7.24.0';

/** What the deploy and start buttons of Camunda Modeler call. */
@CamundaController()
export class ModelerController {
  constructor(
    private readonly services: Services,
    private readonly callers: Callers,
  ) {}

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
    const { fields, files } = unwrap(await readForm(request));
    const org = fields['tenant-id'] || orgInPath(request);
    const caller = unwrap(await this.callers.of(request, org, files));
    const resources = unwrap(decodeFiles(files));
    const deployment = await this.services.ask(subjects.deploy, { caller, resources });
    const tenantId = tenantOf(caller.orgId);
    sendJson(reply, {
      id: deployment.id,
      name: fields['deployment-name'] ?? null,
      source: fields['deployment-source'] ?? null,
      tenantId,
      deployedProcessDefinitions: byId(deployment.processes, tenantId),
      deployedDecisionDefinitions: byId(deployment.decisions, tenantId),
      warnings: deployment.warnings,
    });
  }

  @Post('process-definition/:id/start')
  @Requires('operator')
  async startById(
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
    @Name('id') definitionId: string,
  ): Promise<void> {
    sendJson(reply, await this.start(request, { definitionId }));
  }

  @Post('process-definition/key/:key/start')
  @Requires('operator')
  async startByKey(
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
    @Name('key') key: string,
  ): Promise<void> {
    sendJson(reply, await this.start(request, { key }));
  }

  private async start(
    request: FastifyRequest,
    process: Binding | { definitionId: string },
  ): Promise<object> {
    const body = readBody(request, requests.start);
    const caller = unwrap(await this.callers.of(request, orgInPath(request)));
    const beginning = {
      variables: readLastingVariables(body.variables),
      businessKey: body.businessKey || undefined,
    };
    const command = { type: 'startProcess', process, beginning } as const;
    const instance = await this.services.orderAndShow({ caller, streamId: newId(), command });
    return {
      id: instance.id,
      definitionId: instance.definition_id,
      businessKey: instance.business_key,
      tenantId: tenantOf(caller.orgId),
      ended: instance.ended_at !== null,
      suspended: false,
      variables: body.withVariablesInReturn
        ? showVariables(instance.variables as Variables)
        : undefined,
    };
  }
}

function byId(definitions: api.Definition[], tenantId: string | null): object {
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
