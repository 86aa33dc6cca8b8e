import { Handles } from '@millrace/bus';
import { ok, type Reply, type Request, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { ClusterHost } from './cluster-host';
import { ClusterQueries } from './cluster-queries';
import { Dispatcher } from './dispatcher';

@Controller()
export class BatchingController {
  constructor(
    private readonly host: ClusterHost,
    private readonly dispatcher: Dispatcher,
    private readonly queries: ClusterQueries,
  ) {}

  @Handles(subjects.executeInCluster)
  async execute(envelopes: Request<'executeInCluster'>): Reply<'executeInCluster'> {
    return ok(await Promise.all(envelopes.map((envelope) => this.host.execute(envelope))));
  }

  @Handles(subjects.askCluster)
  async dispatch(requests: Request<'askCluster'>): Reply<'askCluster'> {
    return ok(await this.dispatcher.dispatch(requests));
  }

  @Handles(subjects.listClusters)
  list({ orgId, filter }: Request<'listClusters'>): Reply<'listClusters'> {
    return this.queries.list(orgId, filter);
  }

  @Handles(subjects.getCluster)
  get({ orgId, id }: Request<'getCluster'>): Reply<'getCluster'> {
    return this.queries.get(orgId, id);
  }
}
