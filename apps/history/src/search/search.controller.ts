import { Bus, Handles } from '@millrace/bus';
import { type Reply, type Request, subjects } from '@millrace/contracts';
import { toInstancePage } from '@millrace/event-store';
import { findIncidentGroups, findInstances, needsReadModels } from '@millrace/read-models';
import { Database } from '@millrace/store';
import { Controller } from '@nestjs/common';
import { ReadModelsService } from './read-models.service';

@Controller()
export class SearchController {
  constructor(
    private readonly database: Database,
    private readonly readModels: ReadModelsService,
    private readonly bus: Bus,
  ) {}

  @Handles(subjects.searchInstances)
  async search({ orgId, filter, page }: Request<'searchInstances'>): Reply<'searchInstances'> {
    if (needsReadModels(filter)) {
      const caughtUp = await this.readModels.catchUp(orgId);
      if (!caughtUp.ok) return caughtUp;
    }
    const found = await findInstances(this.database, orgId, filter, page);
    return found.ok ? toInstancePage(this.bus, orgId, found.value) : found;
  }

  @Handles(subjects.listIncidentGroups)
  groups({ orgId, filter }: Request<'listIncidentGroups'>): Reply<'listIncidentGroups'> {
    return findIncidentGroups(this.database, orgId, filter);
  }
}
