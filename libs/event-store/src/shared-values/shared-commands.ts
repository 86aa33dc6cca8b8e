/**
 * A cluster sends one result to each of its members. The large parts of those commands are stored
 * once, and filled in again when each command is delivered.
 */
import type { Sized } from '@millrace/catalog';
import type { Dispatch, Effect, InstanceCommand, Variables } from '@millrace/contracts';
import type { SharedValueRow } from '@millrace/store';
import type { SharedValueCache } from './shared-value-cache';
import { ValueCollector } from './value-collector';

type ToInstance = Extract<Dispatch, { to: 'instance' }>;

/**
 * Replaces the large values in a cluster's commands with references. `isPerMember` says that each
 * member has its own object of variables, in which some values may be the same.
 */
export function shareCommands(
  orgId: string,
  streamId: string,
  effects: Effect[],
  isPerMember: boolean,
): { effects: Effect[]; values: SharedValueRow[] } {
  const collector = new ValueCollector(orgId, streamId);
  const selectAll = (values: object): ReturnType<ValueCollector['select']> =>
    collector.select(values as Variables, Object.keys(values));

  const shared = effects.map((effect): Effect => {
    if (effect.type !== 'send' || effect.dispatch.to !== 'instance') return effect;
    const { command } = effect.dispatch;
    if (command.type !== 'batchStepDone' && command.type !== 'batchStepFailed') return effect;
    const own = isPerMember && 'variables' in command && selectAll(command.variables ?? {});
    const fields = selectAll(own ? { ...command, variables: own.variables } : command);
    const dispatch: ToInstance = {
      ...effect.dispatch,
      command: fields.variables as InstanceCommand,
      sharedFields: fields.sharedVariables,
      sharedVariables: own ? own.sharedVariables : undefined,
    };
    return { type: 'send', dispatch };
  });
  return { effects: shared, values: collector.rows };
}

/** Resolves a command's references. Returns the whole command, and the bytes that were added. */
export async function fillCommand(
  cache: SharedValueCache,
  orgId: string,
  senderId: string,
  { command, sharedFields = {}, sharedVariables }: ToInstance,
): Promise<Sized<InstanceCommand>> {
  const fields = await cache.read(orgId, senderId, sharedFields);
  const filled = { ...command, ...fields.value } as InstanceCommand & { variables?: Variables };
  if (!sharedVariables) return { value: filled, bytes: fields.bytes };
  const shared = await cache.read(orgId, senderId, sharedVariables);
  filled.variables = { ...filled.variables, ...shared.value };
  return { value: filled, bytes: fields.bytes + shared.bytes };
}
