import { asksWhoApproaches, toClusterCommand } from '@millrace/batch';
import { Bus, sendCommands } from '@millrace/bus';
import { KeyedBatcher, type Waiting } from '@millrace/capacity';
import {
  type Caller,
  type ClusterEnvelope,
  clusterId,
  type ClusterRequest,
  type CommandReply,
  ok,
  type Result,
  streamOf,
} from '@millrace/contracts';
import { newId } from '@millrace/platform';
import { Database, findClustersOf, findOpenCluster, isAnotherApproaching } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { CLUSTER_CLOSED } from './cluster-host';

interface Asked<Request = ClusterRequest> {
  caller: Caller;
  request: Request;
}

type Arrival = Asked<Extract<ClusterRequest, { type: 'arrive' }>>;
type Answer = Result<CommandReply>;

/** A member names no cluster. This finds it one, or the one that it is in. */
@Injectable()
export class Dispatcher {
  /** The arrivals of a group go together, in their order. */
  private readonly arrivals = new KeyedBatcher<Arrival, Answer>(
    { concurrency: 4, maxItems: 500 },
    async (batch) => {
      await Promise.all([...batch.values()].map((group) => this.place(group)));
    },
  );

  constructor(
    private readonly database: Database,
    private readonly bus: Bus,
  ) {}

  async dispatch(asked: Asked[]): Promise<Answer[]> {
    const placements = asked.map(({ caller, request }) =>
      request.type === 'arrive'
        ? this.arrivals.add(`${caller.orgId} ${request.group}`, { caller, request })
        : undefined,
    );
    const [placed, passedOn] = await Promise.all([
      Promise.all(placements),
      this.passOn(asked.filter(({ request }) => request.type !== 'arrive')),
    ]);
    return placed.flatMap((answer) => answer ?? passedOn.splice(0, 1));
  }

  private async passOn(asked: Asked[]): Promise<Answer[]> {
    if (asked.length === 0) return [];
    const clusters = await findClustersOf(
      this.database,
      asked.map(({ request }) => request.memberId),
    );
    const orders = asked.flatMap(({ caller, request }): ClusterEnvelope[] => {
      const streamId = clusters.get(request.memberId);
      return streamId ? [{ caller, streamId, command: toClusterCommand(request) }] : [];
    });
    const answers = await sendCommands(this.bus, orders);
    return asked.flatMap(({ request }) =>
      clusters.has(request.memberId) ? answers.splice(0, 1) : ok({ changed: false }),
    );
  }

  /** Those whom the open cluster has no room for try the next, which the first of them founds. */
  private async place(group: Waiting<Arrival, Answer>[]): Promise<void> {
    let waiting = group;
    while (waiting[0]) {
      const { caller, request } = waiting[0].item;
      const open = await findOpenCluster(this.database, caller.orgId, request.group);
      const streamId = open ?? clusterId(newId());
      const next = waiting.slice(0, request.batch.maxSize);
      const orders = await Promise.all(next.map(({ item }) => this.orderFor(item, streamId)));
      const answers = await sendCommands(this.bus, orders);
      waiting = waiting.filter((arrival, index) => {
        const answer = answers[index];
        if (!answer || (!answer.ok && answer.problem.code === CLUSTER_CLOSED)) return true;
        arrival.resolve(answer);
        return false;
      });
    }
  }

  private async orderFor({ caller, request }: Arrival, streamId: string): Promise<ClusterEnvelope> {
    const isAwaited =
      asksWhoApproaches(request) &&
      (await isAnotherApproaching(
        this.database,
        caller.orgId,
        request,
        streamOf(request.memberId),
      ));
    return { caller, streamId, command: toClusterCommand(request, isAwaited) };
  }
}
