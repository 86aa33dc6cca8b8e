/**
 * Ended elements, jobs, tasks and incidents. A row for each would cost more than the commit that
 * ended it, so they are stored as tuples in their stream's row. The views `history_elements`,
 * `history_jobs`, `history_tasks` and `history_incidents` read them by position: add fields only
 * at the end.
 */

export type Outcome = 'completed' | 'cancelled' | 'failed';

/** `scope` is the token that contains this one, and 0 for the process. */
export type OpenElement = [token: number, elementId: string, scope: number, startedAt: number];
export type EndedElement = [...OpenElement, durationMs: number, outcome: Outcome];

/** `serial` is the part of the wait's id after the dot. */
export type EndedWait = [
  serial: string,
  elementId: string,
  createdAt: number,
  durationMs: number,
  outcome: Outcome,
  actor: string,
];

type Text = string | null;

export interface Entries {
  elements: EndedElement;
  jobs: [...EndedWait, topic: string, retries: number, errorMessage: Text];
  tasks: [...EndedWait, name: Text, assignee: Text, assignedAt: number | null];
  incidents: [...EndedWait, code: string, message: string];
}

export interface Part {
  part: number;
  /** JSON. */
  ended: string;
}

type Lists = { [Kind in keyof Entries]?: Entries[Kind][] };

const ENTRIES_PER_PART = 500;
const BYTES_PER_ENTRY = 200;

/**
 * Collects a stream's entries in parts, so that a long history is not written again with each batch.
 * The same log always gives the same parts.
 */
export class EndedEntries {
  private lists: Lists = {};
  private count = 0;
  private nextPart = 0;
  private fullParts: Part[] = [];
  private fullBytes = 0;

  get bytes(): number {
    return this.count * BYTES_PER_ENTRY + this.fullBytes;
  }

  /** The entries that are in no full part yet, as JSON. */
  get latest(): string {
    return JSON.stringify(this.lists);
  }

  add<Kind extends keyof Entries>(kind: Kind, entry: Entries[Kind]): void {
    const lists: { [Each in Kind]?: Entries[Each][] } = this.lists;
    (lists[kind] ??= []).push(entry);
    if (++this.count < ENTRIES_PER_PART) return;
    const ended = this.latest;
    this.fullParts.push({ part: this.nextPart++, ended });
    this.fullBytes += ended.length;
    this.lists = {};
    this.count = 0;
  }

  /** Returns the parts that were filled since the last call. */
  takeFullParts(): Part[] {
    const parts = this.fullParts;
    if (parts.length > 0) this.fullParts = [];
    this.fullBytes = 0;
    return parts;
  }
}
