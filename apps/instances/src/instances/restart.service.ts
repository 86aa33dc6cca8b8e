import { ProcessCatalog } from '@millrace/catalog';
import {
  isClusterId,
  notFound,
  ok,
  refuse,
  type Reply,
  type Request,
  type Result,
} from '@millrace/contracts';
import {
  beginningOf,
  type CommandEvents,
  endingSince,
  planRestart,
  restartVersionOf,
} from '@millrace/engine';
import { newId } from '@millrace/platform';
import {
  Clocks,
  Database,
  describeMissing,
  describeUnreadable,
  eventsOf,
  explainMissing,
  readVersion,
  readVersions,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { historyUnreadable, replayToVersion } from './replay-to-version';

/** Reads an instance's history, and gives the parameters of a start that continues from it. */
@Injectable()
export class RestartService {
  constructor(
    private readonly database: Database,
    private readonly catalog: ProcessCatalog,
    private readonly clocks: Clocks,
  ) {}

  async plan(request: Request<'planRestart'>): Reply<'planRestart'> {
    const { orgId, id, version: wanted, mapping } = request;
    const latest = isClusterId(id) ? 0 : await readVersion(this.database, orgId, id);
    if (latest === 0) return explainMissing(this.database, orgId, id, notFound('instance', id));
    if (wanted !== undefined && wanted > latest) {
      return refuse(
        'notFound',
        'VERSION_NOT_FOUND',
        `The instance has the versions 1 to ${latest}.`,
      );
    }

    const command = await this.commandAt(id, wanted ?? latest);
    if (!command.ok) return command;
    const version = restartVersionOf(command.value, wanted);
    const first = version === 1 ? await this.commandAt(id, 1) : command;
    if (!first.ok) return first;
    const source = await replayToVersion(
      this.database,
      id,
      version === 1 ? beginningOf(first.value) : version,
    );
    if (!source.ok) return source;
    // An instance that waits for the listeners of its cancellation has lost its tokens already.
    const endedAt = endingSince(source.value);
    if (endedAt !== undefined) return this.plan({ ...request, version: endedAt });

    const { model: from } = await this.catalog.get(source.value.definitionId);
    const definitionId = request.definitionId ?? source.value.definitionId;
    const to = await this.catalog.byId(orgId, definitionId);
    if (!to.ok) return to;
    const firstEvents = version === 1 ? first.value.events : [];
    const beginning = planRestart(
      { from, to: to.value.model, mapping, source: source.value, firstEvents },
      { now: await this.clocks.now(orgId), newId },
    );
    return beginning.ok ? ok({ definitionId, beginning: beginning.value }) : beginning;
  }

  private async commandAt(id: string, version: number): Promise<Result<CommandEvents>> {
    const [record] = await readVersions(this.database, id, version, version);
    if (!record) return historyUnreadable(describeMissing(version - 1, version));
    try {
      return ok({ versionBefore: record.first_version - 1, events: eventsOf(record) });
    } catch (error) {
      return historyUnreadable(describeUnreadable(record, error));
    }
  }
}
