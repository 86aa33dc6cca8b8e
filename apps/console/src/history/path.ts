import type { HistoryEvent, Instance } from '@millrace/client';
import type { Mark, Marks } from '../diagram/marks';
import { formatCount } from '../ui/format';

/** The tokens and incidents of an instance, and the path that its events took to there. */
export function marksAt(instance: Instance, events: HistoryEvent[]): Marks {
  const marks = new Map<string, Mark>();
  const completions = new Map<string, number>();

  function markOf(id: string): Mark {
    const mark = marks.get(id) ?? {};
    marks.set(id, mark);
    return mark;
  }

  for (const { version, type, element_id: id, data } of events) {
    if (version > instance.version) break;
    if (typeof data.flow_id === 'string') markOf(data.flow_id).isTaken = true;
    if (id === undefined || !/^(Element|Loop)/.test(type)) continue;
    Object.assign(markOf(id), { isTaken: true, isInterrupted: type === 'ElementInterrupted' });
    if (type === 'ElementCompleted') completions.set(id, (completions.get(id) ?? 0) + 1);
  }
  for (const { element_id } of instance.tokens) {
    const mark = markOf(element_id);
    mark.tokens = (mark.tokens ?? 0) + 1;
  }
  for (const { element_id } of instance.incidents) {
    const mark = markOf(element_id);
    mark.incidents = (mark.incidents ?? 0) + 1;
  }
  // Counted from a part of the history, they would mislead.
  const isWhole = events[0]?.version === 1;
  for (const [id, count] of isWhole ? completions : []) {
    const mark = markOf(id);
    if (count > 1 && !mark.incidents) mark.note = `× ${formatCount(count)}`;
  }
  return marks;
}
