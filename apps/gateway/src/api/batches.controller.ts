import { Bus, sendOrder } from '@millrace/bus';
import { type api, isClusterId, notFound, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { unwrap } from '../http/problems';

@Controller()
export class BatchesController {
  constructor(private readonly bus: Bus) {}

  @Serves('listBatches')
  async list(@Input() { orgId, query }: Call<'listBatches'>): Promise<api.List<api.Cluster>> {
    return unwrap(await this.bus.call(subjects.listClusters, { orgId, filter: query }));
  }

  @Serves('getBatch')
  async get(@Input() { orgId, id }: Call<'getBatch'>): Promise<api.Cluster> {
    return unwrap(await this.bus.call(subjects.getCluster, { orgId, id }));
  }

  @Serves('listBatchEvents')
  async events(
    @Input() { orgId, id, query }: Call<'listBatchEvents'>,
  ): Promise<api.List<api.HistoryEvent>> {
    return unwrap(
      await this.bus.call(subjects.listEvents, { orgId, id: batchId(id), page: query }),
    );
  }

  @Serves('releaseBatch')
  async release(@Input() { caller, id }: Call<'releaseBatch'>): Promise<void> {
    unwrap(
      await sendOrder(this.bus, { caller, streamId: batchId(id), command: { type: 'release' } }),
    );
  }
}

function batchId(id: string): string {
  return isClusterId(id) ? id : unwrap(notFound('batch', id));
}
