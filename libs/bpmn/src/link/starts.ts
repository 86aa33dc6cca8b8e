import type { Rules } from '@millrace/dialects';
import type { ProcessDescription } from '../model/description';
import type { CatchingElement, Element } from '../model/process';
import type { Trigger } from '../model/trigger';
import { hasTrigger } from './unlinked';

/**
 * The none start event. If the scope has no start at all, every element without an incoming flow.
 */
export function entriesOf(elements: readonly Element[]): Element[] {
  const plain = elements.find((each) => each.kind === 'startEvent' && each.triggers.length === 0);
  if (plain) return [plain];
  return elements.some(isStart) ? [] : elements.filter(isUnreachable);
}

export function triggeredStartsOf(elements: readonly Element[]): CatchingElement[] {
  return elements
    .filter(isStart)
    .flatMap((each) =>
      each.kind === 'eventBasedGateway' ? each.outgoing.map((flow) => flow.target) : [each],
    )
    .filter((each) => 'needsAll' in each)
    .filter((each) => each.triggers.length > 0);
}

/** The attribute on the process, or else on a message start event, overrides the dialect's rule. */
export function isOnePerKey(
  process: ProcessDescription,
  triggeredStarts: readonly CatchingElement[],
  rules: Rules,
): boolean {
  const starts = triggeredStarts.filter((each) => hasTrigger(each, 'message'));
  if (starts.length === 0) return false;
  const [onEvent] = starts.flatMap((each) =>
    'isOnePerKey' in each ? (each.isOnePerKey ?? []) : [],
  );
  return process.isOnePerKey ?? onEvent ?? rules.messageStartWithActiveKey === 'waits';
}

export function isStart(element: Element): boolean {
  if (element.kind === 'startEvent') return true;
  return 'instantiates' in element && element.instantiates && element.incoming.length === 0;
}

/** Whether the element can be reached only through a flow, and has no incoming flow. */
export function isUnreachable(element: Element): boolean {
  if (element.incoming.length > 0 || element.isForCompensation || isStart(element)) return false;
  if (element.kind === 'boundaryEvent' || element.kind === 'eventSubProcess') return false;
  return !(element.kind === 'intermediateCatchEvent' && hasTrigger(element, 'link'));
}

/**
 * The triggers of a start event that create an instance. A parallel multiple event then waits for
 * its other triggers. Any of its messages can come first, because a message that an instance waits
 * for does not start a new one. That is not true of signals and timers: if each of them created an
 * instance, the process would run twice.
 */
export function instantiatingTriggersOf({
  triggers,
  needsAll,
}: CatchingElement): readonly Trigger[] {
  if (!needsAll) return triggers;
  const messages = triggers.filter(({ type }) => type === 'message');
  const others = triggers.filter(({ type }) => type !== 'conditional');
  return messages.length > 0 ? messages : others.slice(0, 1);
}
