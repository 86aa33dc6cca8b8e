import type { TaskPoint } from '../model/listener';
import type { Element } from '../model/process';
import type { Report } from './report';

const ON_SHARED_TASK: TaskPoint[] = ['assign', 'reassign', 'update', 'timeout'];

/** Warns of the listeners that are read, but never run. */
export function validateListeners(element: Element, report: Report): void {
  if (element.kind === 'eventBasedGateway') validateEventGateway(element, report);
  else validateSharedTask(element, report);
}

/** The gateway's token is replaced by one at the event, and so takes no flow. */
function validateEventGateway(gateway: Element, report: Report): void {
  const advice = 'Put the listener on the event that follows.';
  if (gateway.listeners?.afterOutputs?.length) {
    report.warn(
      gateway,
      `The "end" listeners of an event-based gateway are not run. ${advice}`,
      'ignored',
    );
  }
  for (const flow of gateway.outgoing) {
    if (!flow.listeners?.take?.length) continue;
    report.warn(
      flow,
      `The listeners of a flow from an event-based gateway are not run. ${advice}`,
      'ignored',
    );
  }
}

/** The task of a batch belongs to its cluster, so a member sees only its beginning and its end. */
function validateSharedTask(element: Element, report: Report): void {
  const { listeners } = element;
  if (!listeners || !isInBatch(element)) return;
  const points: TaskPoint[] = element.batch ? ['create', ...ON_SHARED_TASK] : ON_SHARED_TASK;
  const events = new Set(
    points.flatMap((point) => listeners[point] ?? []).map(({ event }) => event),
  );
  for (const event of events) {
    const message =
      `The task listeners for "${event}" are not run, because the members of a batch share the task. ` +
      'Use an execution listener.';
    report.warn(element, message, 'ignored');
  }
}

function isInBatch({ batch, parent }: Element): boolean {
  return batch !== undefined || (parent !== undefined && isInBatch(parent));
}
