import type { Process } from '@millrace/bpmn';
import {
  type Context,
  type InstanceOrder,
  type Migration,
  notFound,
  ok,
  type OrderAnswer,
  type Outcome,
  type Result,
  targetHasInstance,
} from '@millrace/contracts';
import {
  decide,
  decideMigration,
  fromSnapshot,
  type InstanceState,
  toSnapshot,
} from '@millrace/engine';
import { type Deployed, jobClaimOf, type Taken } from '@millrace/service';
import { Database, hasActiveInstance } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ProcessCatalog } from '../deployments/process-catalog';
import { InstanceHost } from './instance-host';
import { showInstance } from './show-instance';

type Command = InstanceOrder['command'];
type Start = Extract<Command, { type: 'startProcess' }>;
type Answered = Result<Taken<OrderAnswer>>;

@Injectable()
export class CommandsService {
  constructor(
    private readonly host: InstanceHost,
    private readonly catalog: ProcessCatalog,
    private readonly database: Database,
  ) {}

  /** Processes are looked up first, so that the orders reach the host in their order. */
  async execute(orders: InstanceOrder[]): Promise<Result<OrderAnswer>[]> {
    const processes = await Promise.all(orders.map((order) => this.processToStart(order)));
    const answers = orders.map((order, index) =>
      this.host.submit<OrderAnswer>({
        streamId: order.streamId,
        caller: order.caller,
        job: jobClaimOf(order),
        version: order.command.type === 'startProcess' ? 0 : undefined,
        take: (state, context) => this.take(order, processes[index], state, context),
      }),
    );
    return Promise.all(answers);
  }

  private processToStart({
    caller,
    command,
  }: InstanceOrder): Promise<Result<Deployed<Process>>> | undefined {
    if (command.type !== 'startProcess') return undefined;
    return 'definitionId' in command.process
      ? this.catalog.byId(caller.orgId, command.process.definitionId)
      : this.catalog.byKey(caller.orgId, command.process);
  }

  private async take(
    order: InstanceOrder,
    toStart: Result<Deployed<Process>> | undefined,
    state: InstanceState,
    context: Context,
  ): Promise<Answered> {
    const { command } = order;
    if (command.type === 'startProcess') {
      if (!toStart) throw new Error('A start came without its process');
      return toStart.ok ? this.start(order, command, toStart.value, state, context) : toStart;
    }
    if (state.version === 0) return missing(order);
    const { model } = await this.catalog.get(state.definitionId);
    if (command.type !== 'migrate') {
      return answer(order, model, state, decide(model, state, command, context));
    }
    return this.migrate(order, model, command.dryRun ? copyOf(state) : state, command, context);
  }

  private async start(
    order: InstanceOrder,
    { beginning }: Start,
    { definition, model }: Deployed<Process>,
    state: InstanceState,
    context: Context,
  ): Promise<Answered> {
    const { target } = beginning;
    // A unique index settles a race, after which the loser comes here again.
    if (
      target &&
      (await hasActiveInstance(this.database, definition.org_id, definition.key, target))
    ) {
      return targetHasInstance(definition.key, target);
    }
    const command = { ...beginning, type: 'start', definitionId: definition.id } as const;
    return answer(order, model, state, decide(model, state, command, context));
  }

  private async migrate(
    order: InstanceOrder,
    from: Process,
    state: InstanceState,
    { migration, dryRun }: { migration: Migration; dryRun: boolean },
    context: Context,
  ): Promise<Answered> {
    const to = await this.catalog.byId(order.caller.orgId, migration.definitionId);
    if (!to.ok) return to;
    const { model } = to.value;
    const taken = answer(
      order,
      model,
      state,
      decideMigration(from, model, state, migration, context),
    );
    return taken.ok && dryRun ? ok({ answer: { ...taken.value.answer, changed: false } }) : taken;
  }
}

function answer(
  order: InstanceOrder,
  process: Process,
  state: InstanceState,
  decided: Result<Outcome>,
): Answered {
  if (!decided.ok) return decided;
  const outcome = decided.value;
  const instance = order.show ? showInstance(process, state) : undefined;
  return ok({ outcome, answer: { changed: outcome.events.length > 0, instance } });
}

function missing({ command, streamId }: InstanceOrder): Answered {
  if (!('id' in command)) return notFound('instance', streamId);
  if (command.type === 'resolveIncident') return notFound('incident', command.id);
  return notFound(command.type.endsWith('Task') ? 'task' : 'job', command.id);
}

function copyOf(state: InstanceState): InstanceState {
  return fromSnapshot(structuredClone(toSnapshot(state)));
}
