import type { Element, Process } from '@millrace/bpmn';
import type { Fault } from '@millrace/contracts';
import { renaming } from '../state/migrate';
import { isHeld } from '../state/scopes';
import type { InstanceState, Token } from '../state/state';

type Completions = NonNullable<Token['completions']>;
type Undos = NonNullable<Token['undo']>;

/** Lists everything that prevents an instance from continuing in another process definition. */
export function checkMigration(
  from: Process,
  to: Process,
  state: InstanceState,
  mapping: Record<string, string>,
): Fault[] {
  const rename = renaming(mapping);
  const faults = new Map<string, Fault>();
  const addFault = (elementId: string, message: string | undefined): void => {
    if (message) faults.set(message, { resource: to.key, elementId, message });
  };
  const has = (process: Process, id: string): boolean =>
    process.elements.has(id) || process.flows.has(id);

  for (const [source, target] of Object.entries(mapping)) {
    if (!has(from, source)) addFault(source, `The old version has no "${source}" to map.`);
    if (!has(to, target)) addFault(source, `The new version has no "${target}" to map to.`);
  }
  if (state.listsRecords) {
    addFault(from.key, 'This stream only lists records, and is not an instance.');
  }

  const sources = new Map<string, string>();
  for (const token of state.tokens.values()) {
    const before = token.role === 'process' ? undefined : from.elements.get(token.elementId);
    if (before) {
      const after = to.elements.get(rename(before.id));
      addFault(before.id, whyNotMovable(token, before, after, rename));
      const other = sources.get(rename(before.id)) ?? before.id;
      sources.set(rename(before.id), before.id);
      if (other !== before.id && token.children?.size) {
        addFault(
          before.id,
          `"${before.id}" and "${other}" are both active, and cannot be mapped to the same element.`,
        );
      }
    }
    const needed = [
      ...(token.chosen ?? []),
      ...(token.fired?.keys() ?? []),
      ...handlersIn(token.completions, token.undo),
    ];
    for (const id of needed) {
      if (to.elements.get(rename(id))?.kind === from.elements.get(id)?.kind) continue;
      addFault(id, `"${id}" is still needed, and the new version has no such element. Map it.`);
    }
  }
  return [...faults.values()];
}

function whyNotMovable(
  token: Token,
  before: Element,
  after: Element | undefined,
  rename: (id: string) => string,
): string | undefined {
  const { id } = before;
  if (!after) return `A token is at "${id}", which the new version does not have. Map it.`;
  if (after.kind !== before.kind) {
    return `"${id}" is a ${before.kind}, but "${after.id}" is a ${after.kind}. Map it to an element of the same kind.`;
  }
  if (after.parentId !== (before.parentId && rename(before.parentId))) {
    return `"${id}" would move to another sub-process. Migrate once it has completed.`;
  }
  if (loopOf(after) !== loopOf(before)) {
    return `"${id}" would get different loop settings. Migrate once it has completed.`;
  }
  if (token.member || (after.batch && token.role === 'element')) {
    return `"${id}" is a batch activity, and a cluster cannot mix versions. Migrate once it has completed.`;
  }
  if (after.startQuantity !== before.startQuantity && isHeld(token)) {
    return `"${id}" would get a different start quantity. Migrate once it has started.`;
  }
  const { flowId } = token;
  const isJoining = flowId !== undefined && isHeld(token);
  if (isJoining && !after.incoming.some((flow) => flow.id === rename(flowId))) {
    return `A token waits at "${id}" on "${flowId}", which does not lead there any more. Map the flow.`;
  }
  return undefined;
}

function loopOf({ loop }: Element): string {
  if (loop?.type !== 'multiInstance') return String(loop?.type);
  return `${loop.isSequential} ${loop.output !== undefined}`;
}

function handlersIn(completions: Completions = [], undo: Undos = []): string[] {
  return [...completions.flatMap((each) => each.undo), ...undo].flatMap((each) => [
    each.handlerId,
    ...handlersIn(each.completions),
  ]);
}
