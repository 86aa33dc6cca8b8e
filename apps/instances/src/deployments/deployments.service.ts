import { Bus } from '@millrace/bus';
import {
  type api,
  type Caller,
  ok,
  type Resource,
  type Result,
  showFault,
} from '@millrace/contracts';
import { candidatesOf, compileDeployment } from '@millrace/runtime';
import { newId, showDefinition } from '@millrace/service';
import { Clocks, Database, insertDeployment, lockLatest, once } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { variableNamesOf } from '../decisions/variable-names';
import { planDeployment } from './plan-deployment';

@Injectable()
export class DeploymentsService {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
  ) {}

  async deploy(caller: Caller, resources: Resource[]): Promise<Result<api.Deployment>> {
    const compiled = compileDeployment(resources);
    if (!compiled.ok) return compiled;
    const candidates = candidatesOf(compiled.value);
    const keys = candidates.map(({ key }) => key);
    const names = await variableNamesOf(
      candidates.flatMap((each) => (each.kind === 'decision' ? each.model : [])),
    );

    const { orgId, actor } = caller;
    let hasStartEvents = false;
    const answer = await once(this.database, caller, async (sql) => {
      const latest = await lockLatest(sql, orgId, keys);
      const head = { id: newId(), orgId, actor, at: await this.clocks.now(orgId, sql) };
      const { deployment, definitions } = planDeployment(
        head,
        resources,
        candidates,
        latest,
        names,
      );
      await insertDeployment(sql, deployment);
      hasStartEvents = deployment.triggers.length > 0;
      return ok({
        id: deployment.id,
        processes: definitions.filter(({ kind }) => kind === 'process').map(showDefinition),
        decisions: definitions.filter(({ kind }) => kind === 'decision').map(showDefinition),
        warnings: compiled.value.warnings.map(showFault),
      });
    });
    if (hasStartEvents) this.bus.hint({ timerDueAt: Date.now() });
    return answer;
  }
}
