import type { Element } from '@millrace/bpmn';

/** The topic of the job that lists a timer start event's records. Other elements have none. */
export function recordsTopicOf(element: Element | undefined): string | undefined {
  return element?.kind === 'startEvent' ? element.records?.topic : undefined;
}
