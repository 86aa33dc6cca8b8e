import { type ClusterState, decideCluster, describeWork } from '@millrace/batch';
import { Bus } from '@millrace/bus';
import {
  type BatchWork,
  type ClusterEnvelope,
  type CommandReply,
  type Context,
  notFound,
  ok,
  refuse,
  type Result,
} from '@millrace/contracts';
import {
  clusterStreams,
  isQuarantined,
  operationFor,
  type OperationOutcome,
  shareCommands,
  StreamHost,
} from '@millrace/event-store';
import { Telemetry } from '@millrace/platform';
import { Clocks, Database, findOpenCluster } from '@millrace/store';
import { Injectable } from '@nestjs/common';

export const CLUSTER_CLOSED = 'CLUSTER_CLOSED';

/** Of the passing kind, so that it leaves no receipt and the arrival can try another cluster. */
const LOOK_AGAIN = refuse('unavailable', CLUSTER_CLOSED, 'This cluster takes no more members.');

@Injectable()
export class ClusterHost extends StreamHost<ClusterState> {
  constructor(
    private readonly sql: Database,
    clocks: Clocks,
    bus: Bus,
    telemetry: Telemetry,
  ) {
    super(clusterStreams, sql, clocks, bus, telemetry);
  }

  async execute(order: ClusterEnvelope): Promise<Result<CommandReply>> {
    const answer = await this.submit<CommandReply>({
      ...operationFor(order),
      run: (state, context) => this.take(order, state, context),
    });
    return order.command.type === 'arrive' && isQuarantined(answer) ? LOOK_AGAIN : answer;
  }

  private async take(
    { caller, command }: ClusterEnvelope,
    state: ClusterState,
    context: Context,
  ): Promise<Result<OperationOutcome<CommandReply>>> {
    if (command.type === 'describeWork') {
      const work = workOf(state, command.id);
      return work ? ok({ answer: { changed: false, work } }) : notFound('job', command.id);
    }
    // A unique index settles a race to found a group's cluster, after which the loser comes here.
    const isFounding = command.type === 'arrive' && state.version === 0;
    if (isFounding && (await findOpenCluster(this.sql, caller.orgId, command.group))) {
      return LOOK_AGAIN;
    }

    const decided = decideCluster(state, command, context);
    if (!decided.ok) return decided.problem.code === CLUSTER_CLOSED ? LOOK_AGAIN : decided;
    const work = command.type === 'takeJob' ? workOf(state, command.id) : undefined;
    const { events, effects } = decided.value;
    const isPerMember = 'members' in command && Boolean(command.members?.length);
    const shared = shareCommands(caller.orgId, state.id, effects, isPerMember);
    return ok({
      outcome: { events, effects: shared.effects },
      sharedValues: shared.values,
      answer: { changed: events.length > 0, work },
    });
  }
}

function workOf(state: ClusterState, id: string): BatchWork | undefined {
  const work = describeWork(state, id);
  if (!work) return undefined;
  const members = work.members.map(({ instanceId, stepId }) => ({ instanceId, stepId }));
  return { id: work.id, members, turn: work.turn };
}
