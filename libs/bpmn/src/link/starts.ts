import type { CatchingElement, Element } from '../model/process';
import type { Trigger } from '../model/trigger';
import { hasTrigger } from './draft';

/** The plain start event or, where there is no start at all, whatever no flow leads to. */
export function entriesOf(elements: readonly Element[]): Element[] {
  const plain = elements.find((each) => each.kind === 'startEvent' && each.triggers.length === 0);
  if (plain) return [plain];
  return elements.some(isStart) ? [] : elements.filter(isUnreached);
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

export function isStart(element: Element): boolean {
  if (element.kind === 'startEvent') return true;
  return 'instantiates' in element && element.instantiates && element.incoming.length === 0;
}

/** Whether only a flow could bring a token here, and none does. */
export function isUnreached(element: Element): boolean {
  if (element.incoming.length > 0 || element.isForCompensation || isStart(element)) return false;
  if (element.kind === 'boundaryEvent' || element.kind === 'eventSubProcess') return false;
  return !(element.kind === 'intermediateCatchEvent' && hasTrigger(element, 'link'));
}

/**
 * The triggers of a start that make an instance. A parallel multiple event then waits for its
 * others. Any message can come first, because one that an instance waits for starts no new one.
 * That is not so for signals and timers: if each made an instance, the process would run twice.
 */
export function openersOf({ triggers, needsAll }: CatchingElement): readonly Trigger[] {
  if (!needsAll) return triggers;
  const messages = triggers.filter(({ type }) => type === 'message');
  const others = triggers.filter(({ type }) => type !== 'conditional');
  return messages.length > 0 ? messages : others.slice(0, 1);
}
