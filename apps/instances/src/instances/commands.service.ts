import type { Process } from '@millrace/bpmn';
import { type Deployed, ProcessCatalog, UnusableDefinition } from '@millrace/catalog';
import {
  type CommandReply,
  type Context,
  type InstanceEnvelope,
  ok,
  type Refusal,
  refuse,
  type Result,
} from '@millrace/contracts';
import type { InstanceState } from '@millrace/engine';
import { isQuarantined, operationFor } from '@millrace/event-store';
import { refusalFor, Settings, Telemetry } from '@millrace/platform';
import { Database, explainMissing, type InEpoch } from '@millrace/store';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { DecisionRequests } from '../decisions/decision-requests';
import { CommitPusher } from '../push/commit-pusher';
import { InstanceScripts } from '../scripts/instance-scripts';
import { AnswerBudget } from './answer-budget';
import { HistoryService } from './history.service';
import { type CommandServices, InstanceCommand, type StoredAnswer } from './instance-command';
import { InstanceHost } from './instance-host';
import { QuarantineService } from './quarantine.service';

type ProcessLookup = Result<Deployed<Process> & InEpoch>;

@Injectable()
export class CommandsService implements OnModuleDestroy {
  private readonly services: CommandServices;

  constructor(
    private readonly host: InstanceHost,
    private readonly catalog: ProcessCatalog,
    private readonly history: HistoryService,
    private readonly quarantine: QuarantineService,
    private readonly telemetry: Telemetry,
    private readonly pusher: CommitPusher,
    decisionRequests: DecisionRequests,
    sql: Database,
    settings: Settings,
  ) {
    const scripts = new InstanceScripts(settings.scripts, (envelope) => {
      this.execute([envelope]).catch((error) => this.refuse(error));
    });
    this.services = { catalog, decisionRequests, scripts, sql };
  }

  onModuleDestroy(): void {
    this.services.scripts.stop();
  }

  /**
   * All processes are looked up first, so that the commands reach the host in their original order.
   */
  execute(envelopes: InstanceEnvelope[]): Promise<Result<CommandReply>[]> {
    return AnswerBudget.during(async (budget) => {
      const processes = await Promise.all(
        envelopes.map((envelope) =>
          this.lookUpProcess(envelope)?.catch((error) => this.refuse(error)),
        ),
      );
      const answers = await Promise.all(
        envelopes.map((envelope, index) => this.run(envelope, processes[index], budget)),
      );
      for (const [index, { caller }] of envelopes.entries()) {
        const answer = answers[index];
        if (answer?.ok && answer.value.shownAt) {
          answers[index] = await this.rebuildAnswer(caller.orgId, answer.value, budget);
        }
      }
      return answers;
    });
  }

  /** The process that the command starts, or migrates to. */
  private lookUpProcess({ caller, command }: InstanceEnvelope): Promise<ProcessLookup> | undefined {
    if (command.type === 'migrate') {
      return this.catalog.byId(caller.orgId, command.migration.definitionId);
    }
    if (command.type !== 'startProcess') return undefined;
    return 'definitionId' in command.process
      ? this.catalog.byId(caller.orgId, command.process.definitionId)
      : this.catalog.byKey(caller.orgId, command.process);
  }

  /** A process that cannot be loaded does not fail the other commands of the request. */
  private refuse(error: unknown): Refusal {
    if (!(error instanceof UnusableDefinition)) return refusalFor(this.telemetry.log, error);
    return refuse('unprocessable', 'INVALID_MODEL', `${error.message}. Deploy it again.`);
  }

  private async run(
    envelope: InstanceEnvelope,
    process: ProcessLookup | undefined,
    budget: AnswerBudget,
  ): Promise<Result<StoredAnswer>> {
    const { caller, command } = envelope;
    const handler = new InstanceCommand(envelope, process, budget, this.services);
    // This runs for every command, and V8 is very slow to add fields after a spread.
    const operation = Object.assign(operationFor(envelope), {
      run: (state: InstanceState, context: Context) => handler.run(state, context),
    });
    // The definition must still exist when the instance is stored.
    if (process?.ok && !caller.epoch) {
      operation.caller = Object.assign({}, caller, { epoch: process.value.epoch });
    }

    const answer = await this.host.submit(operation);
    const running = answer.ok && answer.value.instance?.ended_at === null && answer.value.instance;
    if (running && envelope.awaitedBy) this.pusher.pushEndOf(running.id, envelope.awaitedBy);
    if (!answer.ok && envelope.show && answer.problem.code === 'INSTANCE_NOT_FOUND') {
      return explainMissing(this.services.sql, caller.orgId, envelope.streamId, answer);
    }
    if (command.type !== 'cancel' || !isQuarantined(answer)) return answer;
    return this.quarantine.cancel(envelope, () =>
      this.host.submit({ ...operation, ignoresQuarantine: true }),
    );
  }

  /** Answers a retried request by replaying the instance. */
  private async rebuildAnswer(
    orgId: string,
    { shownAt, ...answer }: StoredAnswer,
    budget: AnswerBudget,
  ): Promise<Result<CommandReply>> {
    if (!shownAt) return ok(answer);
    const refusal = budget.reserve(shownAt.bytes);
    const replayed = refusal ?? (await this.history.replay(orgId, shownAt.id, shownAt));
    return replayed.ok ? ok({ ...answer, instance: replayed.value }) : replayed;
  }
}
