import { Bus } from '@millrace/bus';
import { toDefinitionResponse, withRoomToCompile } from '@millrace/catalog';
import {
  type api,
  type Caller,
  ok,
  type Resource,
  type Result,
  toFaultResponse,
} from '@millrace/contracts';
import { once } from '@millrace/outbox';
import { newId } from '@millrace/platform';
import { Clocks, Database, insertDeployment, lockLatest } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { checkDeployment, type CheckedDeployment } from './check-deployment';
import { planDeployment } from './plan-deployment';

const MAX_WAIT_MS = 5000;

@Injectable()
export class DeploymentsService {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
  ) {}

  deploy(caller: Caller, resources: Resource[]): Promise<Result<api.Deployment>> {
    const sourceBytes = resources.reduce((sum, { text }) => sum + text.length, 0);
    return withRoomToCompile(sourceBytes, MAX_WAIT_MS, async () => {
      const checked = await checkDeployment(resources);
      return checked.ok ? this.store(caller, resources, checked.value) : checked;
    });
  }

  private async store(
    caller: Caller,
    resources: Resource[],
    checked: CheckedDeployment,
  ): Promise<Result<api.Deployment>> {
    const keys = checked.candidates.map(({ key }) => key);
    const { orgId, actor } = caller;
    let hasStartEvents = false;
    const answer = await once(this.database, caller, async (sql) => {
      const latest = await lockLatest(sql, orgId, keys);
      const head = { id: newId(), orgId, actor, at: await this.clocks.now(orgId, sql) };
      const { deployment, definitions } = await planDeployment(head, resources, checked, latest);
      await insertDeployment(sql, deployment);
      hasStartEvents = deployment.triggers.length > 0;
      return ok({
        id: deployment.id,
        processes: definitions.filter(({ kind }) => kind === 'process').map(toDefinitionResponse),
        decisions: definitions.filter(({ kind }) => kind === 'decision').map(toDefinitionResponse),
        warnings: checked.warnings.map(toFaultResponse),
      });
    });
    if (hasStartEvents) this.bus.notify({ timerDueAt: Date.now() });
    return answer;
  }
}
