import {
  type api,
  type Caller,
  type CommandReply,
  type InstanceEnvelope,
  notFound,
  ok,
  quarantineIncidentId,
  refuse,
  type Result,
  streamOf,
} from '@millrace/contracts';
import { once } from '@millrace/outbox';
import { isoTime, Loop, Telemetry } from '@millrace/platform';
import {
  Clocks,
  countQuarantined,
  Database,
  discardInstance,
  findInstance,
  findQuarantine,
  type InstanceRow,
  markCancelTried,
  type QuarantineRow,
  releaseLateHeldMessages,
  releaseQuarantine,
  type Sql,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

const COUNT_EVERY_MS = 2000;

/** The operator's actions on quarantined streams. Its background loop updates their metric. */
@Injectable()
export class QuarantineService extends Loop {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    telemetry: Telemetry,
  ) {
    super('The check of quarantined streams', telemetry.log, async () => {
      const count = await countQuarantined(database);
      telemetry.quarantinedStreams.set({ service: 'instances' }, count);
      await releaseLateHeldMessages(database);
      return COUNT_EVERY_MS;
    });
  }

  /** Describes an instance from its row, without reading its history. */
  async describe(
    orgId: string,
    id: string,
    sql: Sql = this.database,
  ): Promise<Result<api.Instance>> {
    const row = await findInstance(sql, orgId, id);
    return row
      ? ok(toQuarantinedResponse(row, await findQuarantine(sql, id)))
      : notFound('instance', id);
  }

  /**
   * Resolves the incident of a quarantine. If the cause remains, the stream is quarantined again.
   */
  release(caller: Caller, incidentId: string): Promise<Result<null>> {
    const id = streamOf(incidentId);
    return once(this.database, caller, async (sql) => {
      const isOwn = (await findQuarantine(sql, id))?.org_id === caller.orgId;
      const isReleased = isOwn && (await releaseQuarantine(sql, id));
      return isReleased ? ok(null) : notFound('incident', incidentId);
    });
  }

  /**
   * If the history is intact, the usual cancellation is tried once, with `cancelAsUsual`. Otherwise
   * the instance is ended without an event, and the quarantine's row says who did it and when.
   */
  async cancel(
    { caller, streamId: id }: InstanceEnvelope,
    cancelAsUsual: () => Promise<Result<CommandReply>>,
  ): Promise<Result<CommandReply>> {
    if (await markCancelTried(this.database, id)) {
      const answer = await cancelAsUsual();
      if (answer.ok) await releaseQuarantine(this.database, id);
      if (answer.ok || answer.problem.code === 'INSTANCE_ENDED') return answer;
    }
    return once(this.database, caller, async (sql) => {
      const at = await this.clocks.now(caller.orgId, sql);
      if (!(await discardInstance(sql, id, caller, at))) {
        const message = 'The instance is already cancelled, or is no longer in quarantine.';
        return refuse('conflict', 'INSTANCE_ENDED', message);
      }
      const described = await this.describe(caller.orgId, id, sql);
      return ok({ changed: true, instance: described.ok ? described.value : undefined });
    });
  }
}

function toQuarantinedResponse(
  row: InstanceRow & { version: number },
  quarantine: QuarantineRow | undefined,
): api.Instance {
  const { id, process_key, definition_id, state, business_key, parent_id, version } = row;
  const { target_type: type, target_id: targetId } = row;
  const incident = quarantine?.cancelled_at === null && {
    id: quarantineIncidentId(id),
    element_id: process_key,
    code: quarantine.code,
    message: quarantine.message,
  };
  return {
    id,
    process_key,
    definition_id,
    state,
    business_key,
    parent_id,
    target: type !== null && targetId !== null ? { type, id: targetId } : null,
    variables: {},
    waiting_at: [],
    tokens: [],
    incidents: incident ? [incident] : [],
    quarantined: true,
    version,
    started_at: isoTime(row.started_at),
    ended_at: isoTime(row.ended_at),
  };
}
