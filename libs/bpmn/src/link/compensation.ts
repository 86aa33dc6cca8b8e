import type { Steps } from '@millrace/contracts';
import { isActivity } from '../kinds';
import type { AssociationDescription } from '../model/description';
import type { Report } from './report';
import { hasTrigger, type UnlinkedElement } from './unlinked';

export function* linkCompensation(
  elements: ReadonlyMap<string, UnlinkedElement>,
  associations: readonly AssociationDescription[],
  report: Report,
): Steps<void> {
  const events = [...elements.values()].filter((each) => hasTrigger(each, 'compensation'));
  const bind = (
    activity: UnlinkedElement,
    handler: UnlinkedElement,
    event: UnlinkedElement,
  ): void => {
    if (activity.compensationHandler?.kind === handler.kind) {
      report.fault(
        event,
        `"${activity.id}" already has a compensation handler of this kind. Keep one.`,
      );
    }
    activity.compensationHandler = handler;
  };

  for (const start of events.filter((each) => each.kind === 'startEvent')) {
    if (start.parent?.kind !== 'eventSubProcess' || !start.parent.parent) continue;
    bind(start.parent.parent, start.parent, start);
  }
  // Boundary events are linked second, because they override an event sub-process.
  for (const event of events) {
    if (!event.host) continue;
    yield 0;
    const handlers = associations
      .filter(({ sourceId, targetId }) => sourceId === event.id || targetId === event.id)
      .flatMap(({ sourceId, targetId }) => {
        const other = elements.get(sourceId === event.id ? targetId : sourceId);
        return other && isActivity(other) ? [other] : [];
      });
    const [handler] = handlers;
    if (!handler || handlers.length > 1) {
      const remedy = 'Connect it by an association to exactly one compensation activity.';
      report.fault(event, `The compensation event has ${handlers.length} handlers. ${remedy}`);
    } else if (handler.incoming.length + handler.outgoing.length > 0) {
      const problem = `The compensation handler "${handler.id}" is in the normal flow.`;
      report.fault(event, `${problem} Remove its sequence flows.`);
    } else {
      bind(event.host, handler, event);
      Object.assign(handler, { isForCompensation: true });
    }
  }
}
