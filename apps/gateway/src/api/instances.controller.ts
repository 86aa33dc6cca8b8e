import {
  api,
  type Caller,
  type CommandReply,
  type InstanceEnvelope,
  isClusterId,
  notFound,
  quarantineIncidentId,
  type Result,
  streamOf,
  subjects,
} from '@millrace/contracts';
import { newId } from '@millrace/platform';
import { Controller } from '@nestjs/common';
import type { z } from 'zod';
import { forItem } from '../access/callers';
import { type Call, Input, Serves } from '../http/call';
import { detailsOf, invalidRequest, Refused, unwrap } from '../http/problems';
import { validate } from '../http/read-request';
import { readTime } from '../http/time';
import { importVariables } from '../http/variables';
import { AwaitedStarts } from '../polls/awaited-starts';
import { Services } from '../services';

type Answer = Promise<api.Instance>;

@Controller()
export class InstancesController {
  constructor(
    private readonly services: Services,
    private readonly awaitedStarts: AwaitedStarts,
  ) {}

  @Serves('startInstance')
  start(@Input() { caller, body, request }: Call<'startInstance'>): Answer {
    const order = startOrder(caller, body);
    // The order has its own copy, and Nest keeps the body until the answer.
    body.variables = undefined;
    if (!body.wait_ms) return this.services.orderAndShow(order);
    return this.awaitedStarts.start(request, order, body.wait_ms);
  }

  @Serves('startInstances')
  async startMany(@Input() { caller, body }: Call<'startInstances'>): Promise<{ items: object[] }> {
    const items = body.items.map(
      (item, index) => () =>
        startOrder(forItem(caller, index), unwrap(validate(api.startItem, item, 'The item'))),
    );
    const show = (result: Result<CommandReply>): object =>
      result.ok ? { status: 201, ...result.value.instance } : detailsOf(result.problem);
    return { items: (await this.services.orderEach(items)).map(show) };
  }

  @Serves('listInstances')
  list(@Input() { orgId, query }: Call<'listInstances'>): Promise<api.List<api.Instance>> {
    return this.services.ask(subjects.listInstances, { orgId, filter: query });
  }

  @Serves('getInstance')
  async get(@Input() { orgId, id, query }: Call<'getInstance'>): Answer {
    if (query.at_version === undefined && query.at === undefined) {
      return this.services.readInstance(orgId, instanceId(id));
    }
    if (query.at_version !== undefined && query.at !== undefined) {
      throw new Refused(invalidRequest('Give at_version or at, but not both.'));
    }
    const moment = { version: query.at_version, at: readTime('at', query.at) };
    return this.services.ask(subjects.replayInstance, { orgId, id, ...moment });
  }

  @Serves('listEvents')
  events(@Input() { orgId, id, query }: Call<'listEvents'>): Promise<api.List<api.HistoryEvent>> {
    return this.services.ask(subjects.listEvents, { orgId, id: instanceId(id), page: query });
  }

  @Serves('setVariables')
  setVariables(@Input() { caller, id, body }: Call<'setVariables'>): Answer {
    const variables = unwrap(importVariables(body.variables)) ?? {};
    return this.command(caller, id, { type: 'setVariables', variables });
  }

  @Serves('cancelInstance')
  cancel(@Input() { caller, id }: Call<'cancelInstance'>): Answer {
    return this.command(caller, id, { type: 'cancel' });
  }

  @Serves('suspendInstance')
  suspend(@Input() { caller, id }: Call<'suspendInstance'>): Answer {
    return this.command(caller, id, { type: 'suspend' });
  }

  @Serves('resumeInstance')
  resume(@Input() { caller, id }: Call<'resumeInstance'>): Answer {
    return this.command(caller, id, { type: 'resume' });
  }

  @Serves('migrateInstance')
  migrate(@Input() { caller, id, body }: Call<'migrateInstance'>): Answer {
    const migration = { definitionId: body.definition_id, mapping: body.mapping ?? {} };
    return this.command(caller, id, { type: 'migrate', migration, dryRun: body.dry_run ?? false });
  }

  @Serves('listIncidents')
  incidents(@Input() { orgId, query }: Call<'listIncidents'>): Promise<api.List<api.Incident>> {
    return this.services.ask(subjects.listIncidents, { orgId, filter: query });
  }

  @Serves('resolveIncident')
  async resolve(@Input() { caller, id }: Call<'resolveIncident'>): Promise<void> {
    if (id === quarantineIncidentId(streamOf(id))) {
      return void (await this.services.ask(subjects.releaseQuarantine, { caller, id }));
    }
    const streamId = instanceId(streamOf(id));
    await this.services.order({ caller, streamId, command: { type: 'resolveIncident', id } });
  }

  private command(caller: Caller, id: string, command: InstanceEnvelope['command']): Answer {
    return this.services.orderAndShow({ caller, streamId: instanceId(id), command });
  }
}

function instanceId(id: string): string {
  if (isClusterId(id)) throw new Refused(notFound('instance', id));
  return id;
}

/** The id is made here, so that the start goes to the replica that will own the instance. */
function startOrder(caller: Caller, item: z.output<typeof api.startItem>): InstanceEnvelope {
  const { process_key: key, definition_id: definitionId } = item;
  const process = definitionId ? { definitionId } : key && { key };
  if (!process) {
    throw new Refused(invalidRequest('Say what to start: give process_key or definition_id.'));
  }
  if ((item.org_id ?? caller.orgId) !== caller.orgId) {
    throw new Refused(invalidRequest('Give org_id once, beside items.'));
  }
  const beginning = {
    variables: unwrap(importVariables(item.variables)),
    businessKey: item.business_key || undefined,
  };
  return {
    caller,
    streamId: newId(),
    command: { type: 'startProcess', process, beginning },
    show: true,
  };
}
