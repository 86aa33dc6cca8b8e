import type { Steps } from '@millrace/contracts';
import type { AssociationDescription } from '../model/description';
import { isActivity } from '../model/kinds';
import { type Draft, hasTrigger } from './draft';
import type { Report } from './report';

export function* linkCompensation(
  elements: ReadonlyMap<string, Draft>,
  associations: readonly AssociationDescription[],
  report: Report,
): Steps<void> {
  const events = [...elements.values()].filter((each) => hasTrigger(each, 'compensation'));
  const bind = (activity: Draft, handler: Draft, event: Draft): void => {
    if (activity.compensationHandler?.kind === handler.kind) {
      report.fault(event, `"${activity.id}" already has such a compensation handler. Keep one.`);
    }
    activity.compensationHandler = handler;
  };

  for (const start of events.filter((each) => each.kind === 'startEvent')) {
    if (start.parent?.kind !== 'eventSubProcess' || !start.parent.parent) continue;
    bind(start.parent.parent, start.parent, start);
  }
  // Second, because a boundary event takes the place of an event sub-process.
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
      const remedy = 'Join it by an association to the one activity that does the undoing.';
      report.fault(event, `The compensation event has ${handlers.length} handlers. ${remedy}`);
    } else if (handler.incoming.length + handler.outgoing.length > 0) {
      const complaint = `The compensation handler "${handler.id}" is in the normal flow.`;
      report.fault(event, `${complaint} Remove its sequence flows.`);
    } else {
      bind(event.host, handler, event);
      Object.assign(handler, { isForCompensation: true });
    }
  }
}
