import {
  CLUSTER_CLOSED,
  type ClusterState,
  decideCluster,
  describeWork,
  isClusterClosed,
} from '@millrace/batch';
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

/** A transient error: it is not stored as the idempotent answer, so the arrival can be retried. */
const TRY_ANOTHER_CLUSTER = refuse(
  'unavailable',
  CLUSTER_CLOSED,
  'This cluster takes no more members.',
);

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

  async execute(envelope: ClusterEnvelope): Promise<Result<CommandReply>> {
    const answer = await this.submit<CommandReply>({
      ...operationFor(envelope),
      run: (state, context) => this.run(envelope, state, context),
    });
    return envelope.command.type === 'arrive' && isQuarantined(answer)
      ? TRY_ANOTHER_CLUSTER
      : answer;
  }

  private async run(
    { caller, command }: ClusterEnvelope,
    state: ClusterState,
    context: Context,
  ): Promise<Result<OperationOutcome<CommandReply>>> {
    if (command.type === 'describeWork') {
      const work = workOf(state, command.id);
      return work ? ok({ answer: { changed: false, work } }) : notFound('job', command.id);
    }
    // If two arrivals create a group's cluster at once, a unique index rejects one. It is decided
    // again, and refused here.
    const isFirstArrival = command.type === 'arrive' && state.version === 0;
    if (isFirstArrival && (await findOpenCluster(this.sql, caller.orgId, command.group))) {
      return TRY_ANOTHER_CLUSTER;
    }

    const decided = decideCluster(state, command, context);
    if (!decided.ok) return isClusterClosed(decided) ? TRY_ANOTHER_CLUSTER : decided;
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
