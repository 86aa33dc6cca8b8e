import { Bus } from '@millrace/bus';
import { ProcessCatalog } from '@millrace/catalog';
import { type Caller, ok, type Result } from '@millrace/contracts';
import { once } from '@millrace/outbox';
import {
  Clocks,
  Database,
  findSuccessor,
  lockLatest,
  replaceLatest,
  setRetirement,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { triggersOf } from './plan-deployment';
import { ProcessesService } from './processes.service';

/** Retires and reinstates process versions, and gives the start triggers to the one that takes over. */
@Injectable()
export class RetirementService {
  constructor(
    private readonly database: Database,
    private readonly processes: ProcessesService,
    private readonly catalog: ProcessCatalog,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
  ) {}

  async set(caller: Caller, idOrKey: string, isRetired: boolean): Promise<Result<null>> {
    const { orgId, actor } = caller;
    const found = await this.processes.find(orgId, idOrKey);
    if (!found.ok) return found;
    const definition = found.value;

    const answer = await once(this.database, caller, async (sql) => {
      const latest = await lockLatest(sql, orgId, [definition.key]);
      const former = latest.find(({ kind }) => kind === 'process');
      const now = await this.clocks.now(orgId, sql);
      await setRetirement(
        sql,
        definition.id,
        isRetired ? { retired_at: now, retired_by: actor } : null,
      );
      const successor = await findSuccessor(sql, definition);
      if (!former || (successor.id === former.id && successor.isRetired === former.isRetired)) {
        return ok(null);
      }
      // Its start timers count from now, as after a deployment.
      const { model } = await this.catalog.get(successor.id);
      const place = { id: successor.id, org_id: orgId, deployed_at: now };
      await replaceLatest(
        sql,
        former.id,
        successor.id,
        successor.isRetired ? [] : triggersOf(model, place),
      );
      return ok(null);
    });
    this.bus.notify({ timerDueAt: Date.now() });
    return answer;
  }
}
