/** Finds everything that prevents an instance from continuing in another process definition. */
import type { Element, Process } from '@millrace/bpmn';
import type { Faults } from '../modification/faults';
import { isHeld } from '../state/scopes';
import type { InstanceState, OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { recordsTopicOf } from '../triggers/records-topic';
import type { Versions } from './versions';

type Completions = NonNullable<Token['completions']>;
type Undos = NonNullable<Token['undo']>;

interface CheckOptions {
  /** The sub-processes that end, and so need no element in the new version. */
  dissolved: ReadonlySet<number>;
  /** In a restart, a token that contains no other one has yet to start its element. */
  isRestart?: boolean;
}

export function checkMigration(
  versions: Versions,
  state: InstanceState,
  { dissolved, isRestart }: CheckOptions,
  faults: Faults,
): void {
  checkMapping(versions, faults);
  if (state.listsRecords) {
    faults.add(versions.from.key, 'This stream only lists records, and is not an instance.');
  }

  const sources = new Map<string, string>();
  for (const token of state.tokens.values()) {
    checkNeededElements(versions, token, faults);
    const before = versions.before(token);
    if (!before || dissolved.has(token.id)) continue;
    const { id } = before;
    const after = versions.after(token);
    faults.add(id, whyNotMovable(token, before, after, versions.rename));
    const hasStarted = !isRestart || Boolean(token.children?.size);
    if (token.member || (after?.batch && token.role === 'element' && hasStarted)) {
      faults.add(
        id,
        `"${id}" is a batch activity, and a cluster cannot mix versions. Migrate once it has completed.`,
      );
    }
    const other = sources.get(versions.rename(id)) ?? id;
    sources.set(versions.rename(id), id);
    if (other !== id && token.children?.size) {
      faults.add(
        id,
        `"${id}" and "${other}" are both active, and cannot be mapped to the same element.`,
      );
    }
  }
}

function checkMapping({ from, to, mapping }: Versions, faults: Faults): void {
  const has = (process: Process, id: string): boolean =>
    process.elements.has(id) || process.flows.has(id);
  for (const [source, target] of Object.entries(mapping)) {
    if (!has(from, source)) faults.add(source, `The old version has no "${source}" to map.`);
    if (!has(to, target)) faults.add(source, `The new version has no "${target}" to map to.`);
  }
}

/** The elements that a scope will still start, reset or compensate with. */
function checkNeededElements(versions: Versions, token: Token, faults: Faults): void {
  const inScope = [...(token.chosen ?? []), ...(token.fired?.keys() ?? [])];
  for (const id of [...inScope, ...handlersIn(token.completions, token.undo)]) {
    if (versions.successorOf(id)?.kind !== versions.from.elements.get(id)?.kind) {
      faults.add(id, `"${id}" is still needed, and the new version has no such element. Map it.`);
    } else if (inScope.includes(id) && !versions.staysIn(token, id)) {
      faults.add(id, `"${id}" is still needed in its scope. Migrate once that has completed.`);
    }
  }
}

/** A suspended instance has recorded what arrived for its waits, and must not lose it. */
export function checkOccurredEvents(
  { deferred }: InstanceState,
  dropped: readonly OpenWait[],
  faults: Faults,
): void {
  const delivered = new Set(
    deferred.flatMap((command) => (command.type === 'deliver' ? command.subscriptionIds : [])),
  );
  for (const { id, elementId, isWithheld } of dropped) {
    if (!isWithheld && !delivered.has(id)) continue;
    faults.add(
      elementId,
      `"${elementId}" has occurred, and would be lost. Resume the instance first.`,
    );
  }
}

/** Runs after the migration: a token whose own events have all gone would never move again. */
export function checkStillWaiting(step: Step, dropped: readonly OpenWait[], faults: Faults): void {
  const isOwn = (wait: OpenWait): boolean => step.elementOf(wait).kind !== 'boundaryEvent';
  for (const id of new Set(dropped.map(({ token }) => token))) {
    const token = step.state.tokens.get(id);
    if (!token?.parent || token.children?.size || token.member || token.waits?.some(isOwn)) {
      continue;
    }
    const { elementId } = token;
    faults.add(
      elementId,
      `The token at "${elementId}" would have nothing to wait for. Move it first.`,
    );
  }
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
  if (recordsTopicOf(after) !== recordsTopicOf(before)) {
    return `"${id}" is listing records, and would get another topic. Migrate once its job has completed.`;
  }
  if (loopOf(after) !== loopOf(before)) {
    return `"${id}" would get different loop settings. Migrate once it has completed.`;
  }
  if (after.startQuantity !== before.startQuantity && isHeld(token)) {
    return `"${id}" would get a different start quantity. Migrate once it has started.`;
  }
  const { flowId } = token;
  if (
    token.run &&
    flowId !== undefined &&
    !after.outgoing.some((flow) => flow.id === rename(flowId))
  ) {
    return `The listeners of "${flowId}" are running, and it does not leave "${after.id}" any more. Map the flow.`;
  }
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
