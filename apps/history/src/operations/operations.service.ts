import { setTimeout as sleep } from 'node:timers/promises';
import { ProcessCatalog } from '@millrace/catalog';
import { type api, ok, refuse, type Reply, type Request, type Result } from '@millrace/contracts';
import { once } from '@millrace/outbox';
import { isoTime, newId } from '@millrace/platform';
import { needsReadModels, selectInstances } from '@millrace/read-models';
import {
  cancelOperation,
  Clocks,
  Database,
  endIfDone,
  entities,
  findPage,
  insertOperation,
  mapPage,
  type OperationRow,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ReadModelsService } from '../search/read-models.service';
import { OperationRunner } from './operation-runner';
import { commandsAtOnce } from './part-executor';

const MAX_CANCEL_WAIT_MS = 10_000;
const CANCEL_POLL_MS = 25;

@Injectable()
export class OperationsService {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly catalog: ProcessCatalog,
    private readonly readModels: ReadModelsService,
    private readonly runner: OperationRunner,
  ) {}

  async create(request: Request<'createOperation'>): Reply<'createOperation'> {
    const { caller, action, filter, task, dryRun } = request;
    const { orgId } = caller;
    if (task.type === 'send' && task.command.type === 'migrate') {
      const target = await this.catalog.byId(orgId, task.command.migration.definitionId);
      if (!target.ok) return target;
    }
    if (needsReadModels(filter)) {
      const caughtUp = await this.readModels.catchUp(orgId);
      if (!caughtUp.ok) return caughtUp;
    }
    const { text, parameters } = selectInstances(orgId, filter);
    const selected = { text, values: parameters.values };
    if (dryRun) {
      const counting = `SELECT count(*) AS total FROM (${text}) AS selected`;
      const [counted] = await this.database.query<{ total: number }>(counting, selected.values);
      return ok({ total: counted?.total ?? 0 });
    }

    const answer = await once(this.database, caller, async (sql) => {
      const operation = {
        id: newId(),
        org_id: orgId,
        action,
        actor: caller.actor,
        request_id: caller.requestId ?? null,
        created_at: await this.clocks.now(orgId, sql),
        task: JSON.stringify(task),
      };
      const choice = { code: filter.incident_code, elementId: filter.element_id };
      const total = await insertOperation(sql, operation, selected, {
        partSize: commandsAtOnce(operation.task),
        incidents: task.type === 'resolve' ? choice : undefined,
      });
      return ok({ id: operation.id, total });
    });
    this.runner.wake();
    return answer;
  }

  async list({ orgId, filter }: Request<'listOperations'>): Reply<'listOperations'> {
    const search = {
      equal: { org_id: orgId, state: filter.state },
      sizeOf: 'octet_length(row.task)',
    };
    return mapPage(await findPage(this.database, entities.operations, search, filter), toResponse);
  }

  async get(orgId: string, id: string): Promise<Result<api.Operation>> {
    const row = await this.database.findOneBy(entities.operations, { org_id: orgId, id });
    if (row) return ok(toResponse(row));
    return refuse('notFound', 'OPERATION_NOT_FOUND', `There is no operation "${id}" in this org.`);
  }

  async failures(request: Request<'listOperationFailures'>): Reply<'listOperationFailures'> {
    const { orgId, id, page, warnings } = request;
    const operation = await this.get(orgId, id);
    if (!operation.ok) return operation;
    const search = {
      equal: { operation_id: id, is_warning: warnings },
      total: warnings ? operation.value.warned : operation.value.failed,
      sizeOf: 'octet_length(row.message)',
    };
    const rows = await findPage(this.database, entities.operationFailures, search, page);
    return mapPage(rows, ({ id: instance_id, code, message }) => ({ instance_id, code, message }));
  }

  /** Waits for the part that is in flight, so that the answer has the final counts. */
  async cancel(orgId: string, id: string): Promise<Result<api.Operation>> {
    const found = await this.get(orgId, id);
    if (!found.ok) return found;
    await this.database.transaction((sql) => cancelOperation(sql, orgId, id));
    await endIfDone(this.database, id, await this.clocks.now(orgId));
    const deadline = Date.now() + MAX_CANCEL_WAIT_MS;
    for (;;) {
      const operation = await this.get(orgId, id);
      if (!operation.ok || operation.value.ended_at || Date.now() > deadline) return operation;
      await sleep(CANCEL_POLL_MS);
    }
  }
}

function toResponse(row: OperationRow): api.Operation {
  const { id, action, state, total, succeeded, failed, warned, actor } = row;
  const times = { created_at: isoTime(row.created_at), ended_at: isoTime(row.ended_at) };
  return { id, action, state, total, succeeded, failed, warned, actor, ...times };
}
