import type { Process } from '@millrace/bpmn';
import type { Deployed, ProcessCatalog } from '@millrace/catalog';
import {
  type CommandReply,
  type Context,
  type Fault,
  type InstanceEnvelope,
  notFound,
  ok,
  type Outcome,
  processRetired,
  type Refusal,
  type Result,
  targetHasInstance,
} from '@millrace/contracts';
import { missingRecordOf, targetClaimOf, toStartCommand, withRecord } from '@millrace/correlation';
import {
  copyState,
  decide,
  decideMigration,
  type InstanceState,
  isBusy,
  listenerTokenOf,
  warningsOfModification,
} from '@millrace/engine';
import { NotReady, type OperationOutcome, type OperationResult } from '@millrace/event-store';
import { findRecord, hasActiveInstance, type Sql } from '@millrace/store';
import type { DecisionRequests } from '../decisions/decision-requests';
import type { InstanceScripts } from '../scripts/instance-scripts';
import type { AnswerBudget } from './answer-budget';
import { sizeOfInstanceResponse, toInstanceResponse } from './instance-response';
import { OperationModels } from './operation-models';

export interface StoredAnswer extends CommandReply {
  /**
   * Stored in place of `instance`: the version that the first answer contained. The log can rebuild
   * it, and an erasure then has no copy of the variables to look for.
   */
  shownAt?: { id: string; version: number; bytes: number };
}

export interface CommandServices {
  catalog: ProcessCatalog;
  decisionRequests: DecisionRequests;
  scripts: InstanceScripts;
  sql: Sql;
}

type Start = Extract<InstanceEnvelope['command'], { type: 'startProcess' }>;

interface Decision {
  outcome: Outcome;
  warnings?: Fault[];
  /** The process and the state afterwards. For a dry run, the state is a copy. */
  model: Process;
  state: InstanceState;
}

/** Passes one command to the engine, and builds its answer. */
export class InstanceCommand {
  private readonly models: OperationModels;

  /** `lookup` has the process that the command starts, or migrates to. */
  constructor(
    private readonly envelope: InstanceEnvelope,
    private readonly lookup: Result<Deployed<Process>> | undefined,
    private readonly budget: AnswerBudget,
    private readonly services: CommandServices,
  ) {
    this.models = new OperationModels(services.catalog);
  }

  async run(state: InstanceState, context: Context): Promise<OperationResult<StoredAnswer>> {
    const { command, show } = this.envelope;
    if (command.type !== 'startProcess' && state.version === 0) return missing(this.envelope);
    const model = command.type === 'startProcess' ? undefined : await this.models.of(state);
    if (model instanceof NotReady) return model;
    const completed =
      model && command.type === 'continue'
        ? this.services.scripts.complete(this.envelope, command, model, state, context.now)
        : undefined;
    if (completed instanceof NotReady || completed?.ok === false) return completed;

    const bytesBefore = sizeOfInstanceResponse(state);
    const noRoom = show && this.budget.reserve(bytesBefore);
    if (noRoom) return noRoom;
    const wasBusy = isBusy(state);
    const decided = await this.decide(completed?.value ?? command, model, state, context);
    if (!decided.ok) return decided;

    const { outcome, state: after, warnings } = decided.value;
    const changed = after === state && outcome.events.length > 0;
    const summary = {
      changed,
      isBusy: (changed && !wasBusy && isBusy(state)) || undefined,
      warnings,
      listenerToken: command.type.endsWith('Task')
        ? listenerTokenOf(state, outcome.events)
        : undefined,
    };
    const stored = changed ? await this.toStore(state.id, outcome) : {};
    if (!show) return ok({ answer: summary, ...stored });

    const bytes = sizeOfInstanceResponse(after);
    this.budget.add(bytes - bytesBefore);
    const isInLog = after === state;
    const shownAt = { id: state.id, version: state.version, bytes };
    return ok({
      answer: { instance: toInstanceResponse(decided.value.model, after), ...summary },
      storedAnswer: isInLog ? { ...summary, shownAt } : undefined,
      ...stored,
    });
  }

  private async toStore(
    streamId: string,
    { events, effects }: Outcome,
  ): Promise<Pick<OperationOutcome<never>, 'outcome' | 'sharedValues'>> {
    const { orgId } = this.envelope.caller;
    const prepared = await this.services.decisionRequests.prepare(orgId, streamId, effects);
    return { outcome: { events, effects: prepared.effects }, sharedValues: prepared.values };
  }

  private async decide(
    command: InstanceEnvelope['command'],
    model: Process | undefined,
    state: InstanceState,
    context: Context,
  ): Promise<Result<Decision>> {
    const { envelope, lookup } = this;
    if (command.type === 'startProcess' || command.type === 'migrate') {
      if (!lookup) throw new Error(`A ${command.type} came without its process`);
      if (!lookup.ok) return lookup;
      if (command.type === 'startProcess') return this.start(command, lookup.value, state, context);
      const refusal = await this.refuseHeldTarget(lookup.value, state);
      if (refusal) return refusal;
      const to = lookup.value.model;
      const moved = command.dryRun ? copyState(state) : state;
      return decision(
        to,
        moved,
        decideMigration(model ?? to, to, moved, command.migration, context),
      );
    }
    if (!model) throw new Error('A command came without its process');
    const target = envelope.dryRun ? copyState(state) : state;
    const decided = decide(model, target, command, context);
    if (!decided.ok || command.type !== 'modify') return decision(model, target, decided);
    const warnings = warningsOfModification(model, target, decided.value.events);
    return ok({ outcome: decided.value, model, state: target, warnings });
  }

  /** Under another key the instance claims its target anew, as a start does. */
  private async refuseHeldTarget(
    { definition }: Deployed<Process>,
    { processKey, status, target }: InstanceState,
  ): Promise<Refusal | undefined> {
    const isRunning = status === 'active' || status === 'suspended';
    if (!target || !isRunning || definition.key === processKey) return undefined;
    const { org_id: orgId, key } = definition;
    const isHeld = await hasActiveInstance(this.services.sql, orgId, key, target);
    return isHeld ? targetHasInstance(key, target) : undefined;
  }

  private async start(
    { beginning }: Start,
    { definition, model, isRetired }: Deployed<Process> & { isRetired?: boolean },
    state: InstanceState,
    context: Context,
  ): Promise<Result<Decision>> {
    if (isRetired) return processRetired(definition);
    const claim = targetClaimOf(definition.key, beginning.target);
    // Of two concurrent starts, a unique index rejects one. It is decided again, and refused here.
    const { sql } = this.services;
    const isHeld =
      claim && (await hasActiveInstance(sql, definition.org_id, claim.processKey, claim.target));
    const missingRecord = missingRecordOf(beginning);
    const record = missingRecord && (await findRecord(sql, definition.org_id, missingRecord));
    const parameters = withRecord(beginning, record);
    const command = toStartCommand(definition.id, parameters, isHeld ? claim : undefined);
    return command.ok
      ? decision(model, state, decide(model, state, command.value, context))
      : command;
  }
}

function decision(
  model: Process,
  state: InstanceState,
  decided: Result<Outcome & { warnings?: Fault[] }>,
): Result<Decision> {
  if (!decided.ok) return decided;
  return ok({ outcome: decided.value, model, state, warnings: decided.value.warnings });
}

function missing({ command, streamId }: InstanceEnvelope): Refusal {
  if (!('id' in command)) return notFound('instance', streamId);
  if (command.type === 'rescheduleTimer') return notFound('timer', command.id);
  if (command.type === 'resolveIncident') return notFound('incident', command.id);
  return notFound(command.type.endsWith('Task') ? 'task' : 'job', command.id);
}
