import { Bus } from '@millrace/bus';
import { toDefinitionResponse, withRoomToCompile } from '@millrace/catalog';
import {
  type api,
  type Caller,
  type DialectChoice,
  ok,
  invalidModel,
  type Resource,
  type Result,
  toWarningResponse,
} from '@millrace/contracts';
import { once } from '@millrace/outbox';
import { newId, Settings } from '@millrace/platform';
import { Clocks, Database, insertDeployment, lockLatest } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { scriptFaultsOf } from '../scripts/script-faults';
import { checkDeployment, type CheckedDeployment } from './check-deployment';
import { findRebinding } from './find-rebinding';
import { planDeployment } from './plan-deployment';

const MAX_WAIT_MS = 5000;

@Injectable()
export class DeploymentsService {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
    private readonly settings: Settings,
  ) {}

  deploy(
    caller: Caller,
    resources: Resource[],
    dialect?: DialectChoice,
  ): Promise<Result<api.Deployment>> {
    const sourceBytes = resources.reduce((sum, { text }) => sum + text.length, 0);
    return withRoomToCompile(sourceBytes, MAX_WAIT_MS, async () => {
      const { defaultDialect } = this.settings;
      const checked = await checkDeployment(resources, { dialect, defaultDialect });
      if (!checked.ok) return checked;
      const faults = this.settings.scripts ? [] : scriptFaultsOf(checked.value.candidates);
      return faults.length > 0 ? invalidModel(faults) : this.store(caller, checked.value);
    });
  }

  private async store(caller: Caller, checked: CheckedDeployment): Promise<Result<api.Deployment>> {
    const keys = checked.candidates.map(({ key }) => key);
    const { orgId, actor } = caller;
    let hasStartEvents = false;
    const answer = await once(this.database, caller, async (sql) => {
      const latest = await lockLatest(sql, orgId, keys);
      const head = { id: newId(), orgId, actor, at: await this.clocks.now(orgId, sql) };
      const rebinding = await findRebinding(sql, checked, latest);
      const { deployment, definitions } = await planDeployment(head, checked, latest, rebinding);
      await insertDeployment(sql, deployment);
      hasStartEvents = deployment.triggers.length > 0;
      return ok({
        id: deployment.id,
        processes: definitions.filter(({ kind }) => kind === 'process').map(toDefinitionResponse),
        decisions: definitions.filter(({ kind }) => kind === 'decision').map(toDefinitionResponse),
        warnings: checked.warnings.map(toWarningResponse),
      });
    });
    if (hasStartEvents) this.bus.notify({ timerDueAt: Date.now() });
    return answer;
  }
}
