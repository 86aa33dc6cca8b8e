import type { Process } from '@millrace/bpmn';
import { type Deployed, ProcessCatalog, UnusableDefinition } from '@millrace/catalog';
import {
  type CommandReply,
  type InstanceEnvelope,
  ok,
  type Refusal,
  refuse,
  type Result,
} from '@millrace/contracts';
import { isQuarantined, operationFor } from '@millrace/event-store';
import { refusalFor, Telemetry } from '@millrace/platform';
import { Database, type InEpoch } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { DecisionRequests } from '../decisions/decision-requests';
import { AnswerBudget } from './answer-budget';
import { HistoryService } from './history.service';
import { type CommandServices, InstanceCommand, type StoredAnswer } from './instance-command';
import { InstanceHost } from './instance-host';
import { QuarantineService } from './quarantine.service';

type Named = Result<Deployed<Process> & InEpoch>;

@Injectable()
export class CommandsService {
  private readonly services: CommandServices;

  constructor(
    private readonly host: InstanceHost,
    private readonly catalog: ProcessCatalog,
    private readonly history: HistoryService,
    private readonly quarantine: QuarantineService,
    private readonly telemetry: Telemetry,
    decisionRequests: DecisionRequests,
    sql: Database,
  ) {
    this.services = { catalog, decisionRequests, sql };
  }

  /** Processes are looked up first, so that the orders reach the host in their order. */
  execute(orders: InstanceEnvelope[]): Promise<Result<CommandReply>[]> {
    return AnswerBudget.during(async (budget) => {
      const processes = await Promise.all(
        orders.map((order) => this.processNamedBy(order)?.catch((error) => this.refuse(error))),
      );
      const answers = await Promise.all(
        orders.map((order, index) => this.run(order, processes[index], budget)),
      );
      for (const [index, { caller }] of orders.entries()) {
        const answer = answers[index];
        if (answer?.ok && answer.value.shownAt) {
          answers[index] = await this.showAgain(caller.orgId, answer.value, budget);
        }
      }
      return answers;
    });
  }

  /** The process that the order starts, or migrates to. */
  private processNamedBy({ caller, command }: InstanceEnvelope): Promise<Named> | undefined {
    if (command.type === 'migrate') {
      return this.catalog.byId(caller.orgId, command.migration.definitionId);
    }
    if (command.type !== 'startProcess') return undefined;
    return 'definitionId' in command.process
      ? this.catalog.byId(caller.orgId, command.process.definitionId)
      : this.catalog.byKey(caller.orgId, command.process);
  }

  /** One process that cannot be loaded fails no other order of the request. */
  private refuse(error: unknown): Refusal {
    if (!(error instanceof UnusableDefinition)) return refusalFor(this.telemetry.log, error);
    return refuse('unprocessable', 'INVALID_MODEL', `${error.message}. Deploy it again.`);
  }

  private async run(
    order: InstanceEnvelope,
    named: Named | undefined,
    budget: AnswerBudget,
  ): Promise<Result<StoredAnswer>> {
    const { caller, command } = order;
    const handler = new InstanceCommand(order, named, budget, this.services);
    const submit = (ignoresQuarantine: boolean): Promise<Result<StoredAnswer>> =>
      this.host.submit<StoredAnswer>({
        ...operationFor(order),
        // The definition must still exist when the instance is stored.
        caller: named?.ok ? { ...caller, epoch: caller.epoch ?? named.value.epoch } : caller,
        ignoresQuarantine,
        run: (state, context) => handler.take(state, context),
      });
    const answer = await submit(false);
    if (command.type !== 'cancel' || !isQuarantined(answer)) return answer;
    return this.quarantine.cancel(order, () => submit(true));
  }

  /** For the repeat of a request whose large answer was not stored. */
  private async showAgain(
    orgId: string,
    { shownAt, ...answer }: StoredAnswer,
    budget: AnswerBudget,
  ): Promise<Result<CommandReply>> {
    if (!shownAt) return ok(answer);
    const refusal = budget.reserve(shownAt.bytes);
    const shown = refusal ?? (await this.history.replay(orgId, shownAt.id, shownAt));
    return shown.ok ? ok({ ...answer, instance: shown.value }) : shown;
  }
}
