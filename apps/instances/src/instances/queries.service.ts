import { Bus } from '@millrace/bus';
import { memoryLimits } from '@millrace/capacity';
import { ProcessCatalog } from '@millrace/catalog';
import {
  type api,
  notFound,
  ok,
  type ReadReply,
  type ReadRequest,
  type Refusal,
  refuse,
  type Result,
  sizeOf,
} from '@millrace/contracts';
import {
  type InstanceState,
  isBusy,
  localVariables,
  summaryOf,
  verdictOf,
  visibleVariables,
} from '@millrace/engine';
import {
  isQuarantined,
  NotReady,
  type OperationResult,
  toInstancePage,
} from '@millrace/event-store';
import {
  countInstances,
  Database,
  entities,
  explainMissing,
  findPage,
  type InstanceRow,
  sumOf,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { AnswerBudget } from './answer-budget';
import { InstanceHost } from './instance-host';
import { sizeOfInstanceResponse, toInstanceResponse } from './instance-response';
import { OperationModels } from './operation-models';
import { QuarantineService } from './quarantine.service';
import { toTokenList } from './token-responses';

const ANSWER_FULL = refuse('tooLarge', 'ANSWER_FULL', 'Ask for fewer at once.');

@Injectable()
export class QueriesService {
  constructor(
    private readonly host: InstanceHost,
    private readonly catalog: ProcessCatalog,
    private readonly database: Database,
    private readonly quarantine: QuarantineService,
    private readonly bus: Bus,
  ) {}

  read(requests: ReadRequest[]): Promise<Result<ReadReply>[]> {
    return AnswerBudget.during((budget) =>
      Promise.all(requests.map((request) => this.readOne(request, budget))),
    );
  }

  async list(orgId: string, filter: api.InstanceFilter): Promise<Result<api.List<api.Instance>>> {
    const page = await this.find(orgId, filter);
    return page.ok ? toInstancePage(this.bus, orgId, page.value) : page;
  }

  async find(orgId: string, filter: api.InstanceFilter): Promise<Result<api.List<InstanceRow>>> {
    const { limit, cursor, order, ...equal } = filter;
    const total = await this.countQuickly(orgId, filter);
    const search = { equal: { ...equal, org_id: orgId }, total };
    return findPage(this.database, entities.instances, search, { limit, cursor, order });
  }

  /** Uses the stored counters if they cover the filter. The other filters select few rows. */
  private async countQuickly(
    orgId: string,
    filter: api.InstanceFilter,
  ): Promise<number | undefined> {
    if (filter.business_key !== undefined || filter.parent_id !== undefined) return undefined;
    const keys = filter.process_key === undefined ? undefined : [filter.process_key];
    const counts = await countInstances(this.database, orgId, keys);
    const columns = ['definition_id', 'state', 'has_incident'] as const;
    return sumOf(
      counts.filter((count) =>
        columns.every((column) => (filter[column] ?? count[column]) === count[column]),
      ),
    );
  }

  private async readOne(request: ReadRequest, budget: AnswerBudget): Promise<Result<ReadReply>> {
    const { orgId, streamId, waitId, head, isOptional } = request;
    const models = new OperationModels(this.catalog);
    const whyUnwanted = (): Refusal | undefined =>
      isOptional && budget.bytes > memoryLimits.page ? ANSWER_FULL : undefined;
    const answer = await this.host.submit<ReadReply>({
      streamId,
      head,
      caller: { orgId, actor: 'reader' },
      whyUnwanted,
      run: (state) => whyUnwanted() ?? readState(request, state, models, budget),
    });
    if (!answer.ok && answer.problem.code === 'INSTANCE_NOT_FOUND' && waitId === undefined) {
      return explainMissing(this.database, orgId, streamId, answer);
    }
    if (!isQuarantined(answer) || waitId !== undefined || request.tokens) return answer;
    const described = await this.quarantine.describe(orgId, streamId);
    return described.ok ? ok({ instance: described.value }) : described;
  }
}

async function readState(
  { streamId, waitId, withLocals, busyOnly, tokens, listenerToken }: ReadRequest,
  state: InstanceState,
  models: OperationModels,
  budget: AnswerBudget,
): Promise<OperationResult<ReadReply>> {
  if (state.version === 0) return notFound('instance', streamId);
  if (busyOnly) return ok({ answer: { isBusy: isBusy(state) } });
  if (tokens) {
    const list = toTokenList(state, tokens);
    return budget.reserve(sizeOf(list)) ?? ok({ answer: { tokens: list } });
  }
  if (waitId === undefined) {
    const model = await models.of(state);
    if (model instanceof NotReady) return model;
    const refusal = budget.reserve(sizeOfInstanceResponse(state));
    return refusal ?? ok({ answer: { instance: toInstanceResponse(model, state) } });
  }
  if (listenerToken !== undefined) {
    return ok({ answer: { verdict: verdictOf(state, waitId, listenerToken) } });
  }
  const variables = visibleVariables(state, waitId);
  if (!variables) return notFound('job', waitId);
  const locals = withLocals ? localVariables(state, waitId) : undefined;
  const scope = { businessKey: summaryOf(state).businessKey, variables, localVariables: locals };
  return budget.reserve(sizeOf(scope)) ?? ok({ answer: { scope } });
}
