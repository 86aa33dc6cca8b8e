import type { Process } from '@millrace/bpmn';
import type { Deployed, ProcessCatalog } from '@millrace/catalog';
import {
  type CommandReply,
  type Context,
  type InstanceEnvelope,
  notFound,
  ok,
  type Outcome,
  type Refusal,
  type Result,
  targetHasInstance,
} from '@millrace/contracts';
import { copyState, decide, decideMigration, type InstanceState, isBusy } from '@millrace/engine';
import { NotReady, type OperationOutcome, type OperationResult } from '@millrace/event-store';
import { hasActiveInstance, type Sql } from '@millrace/store';
import type { DecisionRequests } from '../decisions/decision-requests';
import type { AnswerBudget } from './answer-budget';
import { sizeOfInstanceResponse, toInstanceResponse } from './instance-response';
import { OperationModels } from './operation-models';

/** A larger instance is not stored with the receipt of its request, since the log has it already. */
const MAX_STORED_BYTES = 16 * 1024;

export interface StoredAnswer extends CommandReply {
  /** In place of `instance`: which version of it the first answer showed. */
  shownAt?: { id: string; version: number; bytes: number };
}

export interface CommandServices {
  catalog: ProcessCatalog;
  decisionRequests: DecisionRequests;
  sql: Sql;
}

type Start = Extract<InstanceEnvelope['command'], { type: 'startProcess' }>;

interface Decision {
  outcome: Outcome;
  /** The process and the state afterwards. For a dry run, the state is a copy. */
  model: Process;
  state: InstanceState;
}

/** Hands one order to the engine, and builds its answer. */
export class InstanceCommand {
  private readonly models: OperationModels;

  /** `named` is the process that the order starts, or migrates to. */
  constructor(
    private readonly order: InstanceEnvelope,
    private readonly named: Result<Deployed<Process>> | undefined,
    private readonly budget: AnswerBudget,
    private readonly services: CommandServices,
  ) {
    this.models = new OperationModels(services.catalog);
  }

  async take(state: InstanceState, context: Context): Promise<OperationResult<StoredAnswer>> {
    const { command, show } = this.order;
    if (command.type !== 'startProcess' && state.version === 0) return missing(this.order);
    const model = command.type === 'startProcess' ? undefined : await this.models.of(state);
    if (model instanceof NotReady) return model;

    const bytesBefore = sizeOfInstanceResponse(state);
    const noRoom = show && this.budget.reserve(bytesBefore);
    if (noRoom) return noRoom;
    const wasBusy = isBusy(state);
    const decided = await this.decide(model, state, context);
    if (!decided.ok) return decided;

    const { outcome, state: after } = decided.value;
    const changed = after === state && outcome.events.length > 0;
    const summary = { changed, isBusy: (changed && !wasBusy && isBusy(state)) || undefined };
    const stored = changed ? await this.toStore(state.id, outcome) : {};
    if (!show) return ok({ ...stored, answer: summary });

    const bytes = sizeOfInstanceResponse(after);
    this.budget.add(bytes - bytesBefore);
    const isInLog = after === state && bytes > MAX_STORED_BYTES;
    const shownAt = { id: state.id, version: state.version, bytes };
    return ok({
      ...stored,
      answer: { ...summary, instance: toInstanceResponse(decided.value.model, after) },
      storedAnswer: isInLog ? { ...summary, shownAt } : undefined,
    });
  }

  private async toStore(
    streamId: string,
    { events, effects }: Outcome,
  ): Promise<Pick<OperationOutcome<never>, 'outcome' | 'sharedValues'>> {
    const { orgId } = this.order.caller;
    const prepared = await this.services.decisionRequests.prepare(orgId, streamId, effects);
    return { outcome: { events, effects: prepared.effects }, sharedValues: prepared.values };
  }

  private async decide(
    model: Process | undefined,
    state: InstanceState,
    context: Context,
  ): Promise<Result<Decision>> {
    const { order, named } = this;
    const { command } = order;
    if (command.type === 'startProcess' || command.type === 'migrate') {
      if (!named) throw new Error(`A ${command.type} came without its process`);
      if (!named.ok) return named;
      if (command.type === 'startProcess') return this.start(command, named.value, state, context);
      const to = named.value.model;
      const moved = command.dryRun ? copyState(state) : state;
      return decision(
        to,
        moved,
        decideMigration(model ?? to, to, moved, command.migration, context),
      );
    }
    if (!model) throw new Error('A command came without its process');
    return decision(model, state, decide(model, state, command, context));
  }

  private async start(
    { beginning }: Start,
    { definition, model }: Deployed<Process>,
    state: InstanceState,
    context: Context,
  ): Promise<Result<Decision>> {
    const { target } = beginning;
    // A unique index settles a race, after which the loser comes here again.
    const { sql } = this.services;
    if (target && (await hasActiveInstance(sql, definition.org_id, definition.key, target))) {
      return targetHasInstance(definition.key, target);
    }
    const command = { ...beginning, type: 'start', definitionId: definition.id } as const;
    return decision(model, state, decide(model, state, command, context));
  }
}

function decision(
  model: Process,
  state: InstanceState,
  decided: Result<Outcome>,
): Result<Decision> {
  return decided.ok ? ok({ outcome: decided.value, model, state }) : decided;
}

function missing({ command, streamId }: InstanceEnvelope): Refusal {
  if (!('id' in command)) return notFound('instance', streamId);
  if (command.type === 'resolveIncident') return notFound('incident', command.id);
  return notFound(command.type.endsWith('Task') ? 'task' : 'job', command.id);
}
