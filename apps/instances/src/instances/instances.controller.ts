import { Handles } from '@millrace/bus';
import { ok, type Reply, type Request, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { CommandsService } from './commands.service';
import { HistoryService } from './history.service';
import { QuarantineService } from './quarantine.service';
import { QueriesService } from './queries.service';
import { RestartService } from './restart.service';

@Controller()
export class InstancesController {
  constructor(
    private readonly commands: CommandsService,
    private readonly queries: QueriesService,
    private readonly history: HistoryService,
    private readonly quarantine: QuarantineService,
    private readonly restarts: RestartService,
  ) {}

  @Handles(subjects.execute)
  async execute(envelopes: Request<'execute'>): Reply<'execute'> {
    return ok(await this.commands.execute(envelopes));
  }

  @Handles(subjects.read)
  async read(requests: Request<'read'>): Reply<'read'> {
    return ok(await this.queries.read(requests));
  }

  @Handles(subjects.listInstances)
  list({ orgId, filter }: Request<'listInstances'>): Reply<'listInstances'> {
    return this.queries.list(orgId, filter);
  }

  @Handles(subjects.replayInstance)
  replay({ orgId, id, ...moment }: Request<'replayInstance'>): Reply<'replayInstance'> {
    return this.history.replay(orgId, id, moment);
  }

  @Handles(subjects.planRestart)
  planRestart(request: Request<'planRestart'>): Reply<'planRestart'> {
    return this.restarts.plan(request);
  }

  @Handles(subjects.releaseQuarantine)
  release({ caller, id }: Request<'releaseQuarantine'>): Reply<'releaseQuarantine'> {
    return this.quarantine.release(caller, id);
  }

  @Handles(subjects.listEvents)
  listEvents({ orgId, id, page }: Request<'listEvents'>): Reply<'listEvents'> {
    return this.history.list(orgId, id, page);
  }
}
