import { Bus, only, readInstances, sendOrder } from '@millrace/bus';
import {
  api,
  type Caller,
  type InstanceOrder,
  isClusterId,
  notFound,
  type OrderAnswer,
  refuse,
  type Result,
  streamOf,
  subjects,
} from '@millrace/contracts';
import { newId } from '@millrace/service';
import { Controller } from '@nestjs/common';
import type { z } from 'zod';
import { forItem } from '../access/callers';
import { type Call, Input, Serves } from '../http/call';
import { detailsOf, unwrap } from '../http/problems';
import { validate } from '../http/read-request';
import { readTime } from '../http/time';
import { importVariables } from '../http/variables';
import { sendEach } from './bulk';
import { Doorbell } from './doorbell';

type Answer = Promise<api.Instance | undefined>;

@Controller()
export class InstancesController {
  constructor(
    private readonly bus: Bus,
    private readonly doorbell: Doorbell,
  ) {}

  @Serves('startInstance')
  async start(@Input() { caller, orgId, body, request }: Call<'startInstance'>): Answer {
    const order = startOrder(caller, body);
    let started: api.Instance | undefined;
    // The start is the first look, so that the bell is listened for before it can ring.
    const look = async (): Answer => {
      if (!started) return (started = unwrap(await sendOrder(this.bus, order)).instance);
      // The start is committed, and is the answer even if the wait fails.
      return this.read(orgId, started.id).catch(() => started);
    };
    if (!body.wait_ms) return look();
    const isEnough = (instance?: api.Instance): boolean => instance?.ended_at !== null;
    return this.doorbell.wait({
      bells: [order.streamId],
      waitMs: body.wait_ms,
      request,
      look,
      isEnough,
    });
  }

  @Serves('startInstances')
  async startMany(@Input() { caller, body }: Call<'startInstances'>): Promise<{ items: object[] }> {
    const items = body.items.map(
      (item, index) => () =>
        startOrder(forItem(caller, index), unwrap(validate(api.startItem, item, 'The item'))),
    );
    const show = (result: Result<OrderAnswer>): object =>
      result.ok ? { status: 201, ...result.value.instance } : detailsOf(result.problem);
    return { items: (await sendEach(this.bus, items)).map(show) };
  }

  @Serves('listInstances')
  async list(@Input() { orgId, query }: Call<'listInstances'>): Promise<api.List<api.Instance>> {
    return unwrap(await this.bus.call(subjects.listInstances, { orgId, filter: query }));
  }

  @Serves('getInstance')
  async get(@Input() { orgId, id, query }: Call<'getInstance'>): Answer {
    if (query.at_version === undefined && query.at === undefined) return this.read(orgId, id);
    const moment = { version: query.at_version, at: readTime('at', query.at) };
    return unwrap(await this.bus.call(subjects.replayInstance, { orgId, id, ...moment }));
  }

  @Serves('listEvents')
  async events(
    @Input() { orgId, id, query }: Call<'listEvents'>,
  ): Promise<api.List<api.HistoryEvent>> {
    return unwrap(
      await this.bus.call(subjects.listEvents, { orgId, id: instanceId(id), page: query }),
    );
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
  async incidents(
    @Input() { orgId, query }: Call<'listIncidents'>,
  ): Promise<api.List<api.Incident>> {
    return unwrap(await this.bus.call(subjects.listIncidents, { orgId, filter: query }));
  }

  @Serves('resolveIncident')
  async resolve(@Input() { caller, id }: Call<'resolveIncident'>): Promise<void> {
    const streamId = instanceId(streamOf(id));
    unwrap(
      await sendOrder(this.bus, { caller, streamId, command: { type: 'resolveIncident', id } }),
    );
  }

  private async read(orgId: string, id: string): Answer {
    return unwrap(only(await readInstances(this.bus, [{ orgId, streamId: instanceId(id) }])))
      .instance;
  }

  private async command(caller: Caller, id: string, command: InstanceOrder['command']): Answer {
    return unwrap(
      await sendOrder(this.bus, { caller, streamId: instanceId(id), command, show: true }),
    ).instance;
  }
}

function instanceId(id: string): string {
  return isClusterId(id) ? unwrap(notFound('instance', id)) : id;
}

/** The id is made here, so that the start goes to the replica that will own the instance. */
function startOrder(caller: Caller, item: z.output<typeof api.startItem>): InstanceOrder {
  const { process_key: key, definition_id: definitionId } = item;
  const process = definitionId ? { definitionId } : key && { key };
  if (!process)
    return unwrap(
      refuse(
        'malformed',
        'INVALID_REQUEST',
        'Say what to start: give process_key or definition_id.',
      ),
    );
  if ((item.org_id ?? caller.orgId) !== caller.orgId) {
    return unwrap(refuse('malformed', 'INVALID_REQUEST', 'Give org_id once, beside items.'));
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
