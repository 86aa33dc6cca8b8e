import { type api, isClusterId, notFound, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { Refused } from '../http/problems';
import { Services } from '../services';

@Controller()
export class BatchesController {
  constructor(private readonly services: Services) {}

  @Serves('listBatches')
  list(@Input() { orgId, query }: Call<'listBatches'>): Promise<api.List<api.Cluster>> {
    return this.services.ask(subjects.listClusters, { orgId, filter: query });
  }

  @Serves('getBatch')
  get(@Input() { orgId, id }: Call<'getBatch'>): Promise<api.Cluster> {
    return this.services.ask(subjects.getCluster, { orgId, id });
  }

  @Serves('listBatchEvents')
  events(
    @Input() { orgId, id, query }: Call<'listBatchEvents'>,
  ): Promise<api.List<api.HistoryEvent>> {
    return this.services.ask(subjects.listEvents, { orgId, id: batchId(id), page: query });
  }

  @Serves('releaseBatch')
  async release(@Input() { caller, id }: Call<'releaseBatch'>): Promise<void> {
    await this.services.order({ caller, streamId: batchId(id), command: { type: 'release' } });
  }
}

function batchId(id: string): string {
  if (!isClusterId(id)) throw new Refused(notFound('batch', id));
  return id;
}
