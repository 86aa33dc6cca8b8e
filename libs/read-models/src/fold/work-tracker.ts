import type { IncidentWait, JobWait, TaskWait, Wait } from '@millrace/contracts';
import type { LogRecord } from '@millrace/store';
import { abbreviate } from '@millrace/text';
import type { EndedEntries, EndedWait, Outcome } from './entries';

/** The log has the whole text. */
const MAX_TEXT_LENGTH = 500;

interface OpenWork {
  wait: JobWait | TaskWait | IncidentWait;
  createdAt: number;
  assignedAt: number | null;
}

/** Follows a stream's jobs, tasks and incidents through its `open` and `close` effects. */
export class WorkTracker {
  private readonly open = new Map<string, OpenWork>();

  constructor(private readonly ended: EndedEntries) {}

  onOpen(wait: Wait, at: number): void {
    if (wait.kind !== 'job' && wait.kind !== 'task' && wait.kind !== 'incident') return;
    const earlier = this.open.get(wait.id);
    const assignee = assigneeOf(wait);
    const since = earlier && assigneeOf(earlier.wait) === assignee ? earlier.assignedAt : at;
    const assignedAt = assignee === null ? null : since;
    this.open.set(wait.id, { wait, createdAt: earlier?.createdAt ?? at, assignedAt });
  }

  onClose(id: string, outcome: Outcome, { at, actor }: LogRecord): void {
    const work = this.open.get(id);
    if (!work) return;
    this.open.delete(id);
    const { wait, createdAt, assignedAt } = work;
    const serial = id.slice(id.indexOf('.') + 1);
    const common: EndedWait = [serial, wait.elementId, createdAt, at - createdAt, outcome, actor];
    switch (wait.kind) {
      case 'job': {
        const retries = outcome === 'failed' ? 0 : wait.retries;
        return this.ended.add('jobs', [...common, wait.topic, retries, short(wait.errorMessage)]);
      }
      case 'task':
        return this.ended.add('tasks', [...common, short(wait.name), wait.assignee, assignedAt]);
      case 'incident':
        return this.ended.add('incidents', [...common, wait.code, short(wait.message) ?? '']);
    }
  }
}

function assigneeOf(wait: Wait): string | null {
  return wait.kind === 'task' ? wait.assignee : null;
}

function short(text: string | null | undefined): string | null {
  return typeof text === 'string' ? abbreviate(text, MAX_TEXT_LENGTH) : null;
}
