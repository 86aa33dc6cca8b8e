import { approachSearchOf, isClusterClosed, placementOf, toClusterCommand } from '@millrace/batch';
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
} from '@millrace/contracts';
import { newId } from '@millrace/platform';
import { Database, findClustersOf, findOpenCluster, isAnotherApproaching } from '@millrace/store';
import { Injectable } from '@nestjs/common';

interface MemberRequest<Request = ClusterRequest> {
  caller: Caller;
  request: Request;
}

type Arrival = MemberRequest<Extract<ClusterRequest, { type: 'arrive' }>>;
type Answer = Result<CommandReply>;

function isPlacedByGroup(request: ClusterRequest): request is Arrival['request'] {
  return placementOf(request).by === 'group';
}

/**
 * A member's request has no cluster id. This finds the cluster for it, and forwards the request.
 */
@Injectable()
export class Dispatcher {
  /** The arrivals of one group are placed together, in order. */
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

  async dispatch(requests: MemberRequest[]): Promise<Answer[]> {
    const placements = requests.map(({ caller, request }) =>
      isPlacedByGroup(request)
        ? this.arrivals.add(`${caller.orgId} ${request.group}`, { caller, request })
        : undefined,
    );
    const [placed, forwarded] = await Promise.all([
      Promise.all(placements),
      this.forward(requests.filter(({ request }) => !isPlacedByGroup(request))),
    ]);
    return placed.flatMap((answer) => answer ?? forwarded.splice(0, 1));
  }

  private async forward(requests: MemberRequest[]): Promise<Answer[]> {
    if (requests.length === 0) return [];
    const clusters = await findClustersOf(
      this.database,
      requests.map(({ request }) => request.memberId),
    );
    const envelopes = requests.flatMap(({ caller, request }): ClusterEnvelope[] => {
      const streamId = clusters.get(request.memberId);
      return streamId ? [{ caller, streamId, command: toClusterCommand(request) }] : [];
    });
    const answers = await sendCommands(this.bus, envelopes);
    return requests.flatMap(({ request }) =>
      clusters.has(request.memberId) ? answers.splice(0, 1) : ok({ changed: false }),
    );
  }

  /**
   * Arrivals that do not fit into the open cluster go to a new one, which the first of them
   * creates.
   */
  private async place(group: Waiting<Arrival, Answer>[]): Promise<void> {
    let waiting = group;
    while (waiting[0]) {
      const { caller, request } = waiting[0].item;
      const open = await findOpenCluster(this.database, caller.orgId, request.group);
      const streamId = open ?? clusterId(newId());
      const next = waiting.slice(0, request.batch.maxSize);
      const envelopes = await Promise.all(next.map(({ item }) => this.envelopeFor(item, streamId)));
      const answers = await sendCommands(this.bus, envelopes);
      waiting = waiting.filter((arrival, index) => {
        const answer = answers[index];
        if (!answer || isClusterClosed(answer)) return true;
        arrival.resolve(answer);
        return false;
      });
    }
  }

  private async envelopeFor(
    { caller, request }: Arrival,
    streamId: string,
  ): Promise<ClusterEnvelope> {
    const search = approachSearchOf(request);
    const isAwaited =
      search &&
      (await isAnotherApproaching(this.database, caller.orgId, search, search.exceptInstance));
    return { caller, streamId, command: toClusterCommand(request, isAwaited) };
  }
}
