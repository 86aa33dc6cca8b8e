import type { HistoryEvent, Instance } from '@millrace/client';
import type { Mark, Marks } from '../diagram/marks';
import { formatCount } from '../ui/format';

interface Visits {
  /** Whether the latest visit was interrupted. */
  isInterrupted: boolean;
  completions: number;
}

/** The elements and flows where tokens have been, by id. */
export type Path = ReadonlyMap<string, Visits>;

export const NO_PATH: Path = new Map();

const PASSED: Visits = { isInterrupted: false, completions: 0 };

/** Extends the path with the events that come next. */
export function follow(before: Path, events: HistoryEvent[]): Path {
  let path = new Map(before);
  for (const { type, element_id: id, data } of events) {
    if (type === 'InstanceMigrated') path = renamed(path, data.mapping as Record<string, string>);
    if (typeof data.flow_id === 'string') path.set(data.flow_id, PASSED);
    if (id === undefined || !/^(Element|Loop)/.test(type)) continue;
    const { completions } = path.get(id) ?? PASSED;
    path.set(id, {
      isInterrupted: type === 'ElementInterrupted',
      completions: type === 'ElementCompleted' ? completions + 1 : completions,
    });
  }
  return path;
}

function renamed(path: Path, mapping: Record<string, string>): Map<string, Visits> {
  const newIds = new Map(Object.entries(mapping));
  return new Map(Array.from(path, ([id, visits]) => [newIds.get(id) ?? id, visits]));
}

/**
 * The tokens and incidents of an instance, on its path. Counts are shown only for a complete path.
 */
export function marksOf(instance: Instance, path: Path, isWhole: boolean): Marks {
  const marks = new Map<string, Mark>();
  for (const [id, { isInterrupted, completions }] of path) {
    const note = isWhole && completions > 1 ? `× ${formatCount(completions)}` : undefined;
    marks.set(id, { isTaken: true, isInterrupted, note });
  }
  for (const { element_id: id } of instance.tokens) {
    const mark = marks.get(id);
    marks.set(id, { ...mark, tokens: (mark?.tokens ?? 0) + 1 });
  }
  for (const { element_id: id } of instance.incidents) {
    const mark = marks.get(id);
    // The two badges have the same corner.
    marks.set(id, { ...mark, incidents: (mark?.incidents ?? 0) + 1, note: undefined });
  }
  return marks;
}
