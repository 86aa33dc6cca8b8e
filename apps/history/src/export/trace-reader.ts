import { memoryLimits, type TimeSlice } from '@millrace/capacity';
import { type ProcessCatalog, UnusableDefinition } from '@millrace/catalog';
import type { ExportPosition } from '@millrace/contracts';
import type { InstanceEvent } from '@millrace/engine';
import {
  describeMissing,
  describeUnreadable,
  eventsOf,
  findGap,
  findWrongHash,
  readCheckpoint,
  readParts,
  readVersionBeyond,
  type RecordPart,
  type Sql,
} from '@millrace/store';
import { xesEvents } from '@millrace/xes';
import { LiveTrace } from './live-trace';

const EVENTS_AT_ONCE = 20_000;
/** A long name is repeated in each event, so the XML can be far larger than the records. */
const MAX_CHARACTERS = memoryLimits.page / 2;

export interface TracePiece extends Pick<ExportPosition, 'open'> {
  xml: string;
  /** Why the trace ends before its instance's history does. */
  damage?: string;
  /** The time of the last intact record that was read. */
  at: number;
}

/** Reads the next piece of one trace. A damaged history ends with its last intact record. */
export class TraceReader {
  private readonly trace: LiveTrace;
  private xml = '';
  private at = 0;

  constructor(
    private readonly sql: Sql,
    private readonly catalog: ProcessCatalog,
    private readonly slice: TimeSlice,
    from: NonNullable<ExportPosition['open']>,
  ) {
    this.trace = new LiveTrace(from);
  }

  async read(): Promise<TracePiece> {
    const { trace } = this;
    const { head, hash, at } = await readCheckpoint(this.sql, trace.instanceId, trace.version);
    this.at = at;
    const damage = head === 0 ? 'It has no record.' : await this.readUpTo(head, hash);
    const isOpen = damage === undefined && trace.version < head;
    return { xml: this.xml, at: this.at, damage, open: isOpen ? trace.progress : undefined };
  }

  /** Returns a description of the damage, if it finds any. */
  private async readUpTo(head: number, hash: string): Promise<string | undefined> {
    const { instanceId: id, version } = this.trace;
    const to = Math.min(version + EVENTS_AT_ONCE, head);
    let previousHash = hash;
    for (const part of await readParts(this.sql, { id, from: version + 1, to })) {
      const damage = this.check(part, previousHash) ?? (await this.write(part));
      if (damage) return damage;
      if (this.isFull) return undefined;
      previousHash = part.hash;
    }
    const reached = this.trace.version;
    if (reached >= head) return undefined;
    const next = await readVersionBeyond(this.sql, id, reached, 'asc');
    return next === reached + 1 ? undefined : describeMissing(reached, (next ?? head + 1) - 1);
  }

  private get isFull(): boolean {
    return this.xml.length + this.trace.heldCharacters >= MAX_CHARACTERS;
  }

  /** The previous piece may have ended within this record. */
  private check(part: RecordPart, previousHash: string): string | undefined {
    if (part.first_version > this.trace.version + 1) return findGap(part, this.trace.version);
    return part.isWhole ? findWrongHash(part, previousHash) : undefined;
  }

  /** Returns a description of the damage, if the record cannot be written. */
  private async write(part: RecordPart): Promise<string | undefined> {
    const { trace } = this;
    const events = parse(part);
    if (typeof events === 'string') return events;
    this.at = part.at;
    for (const event of events.slice(trace.version + 1 - part.first_version)) {
      const damage = trace.needsModelFor(event) ? await this.loadModel() : undefined;
      if (damage) return damage;
      this.xml += xesEvents(trace.read(event, part.at));
      if (this.isFull) break;
      if (this.slice.isOver) await this.slice.yieldIfOver();
    }
    this.xml += xesEvents(trace.takeHeld());
    return undefined;
  }

  private async loadModel(): Promise<string | undefined> {
    try {
      this.trace.model = (await this.catalog.get(this.trace.definitionId)).model;
      return undefined;
    } catch (error) {
      if (!(error instanceof UnusableDefinition)) throw error;
      return `${error.message}.`;
    }
  }
}

/** The events of a record, or why they cannot be read. */
function parse(part: RecordPart): InstanceEvent[] | string {
  try {
    const events = eventsOf(part);
    const count = part.last_version - part.first_version + 1;
    if (events.length === count && events.every(({ type }) => typeof type === 'string')) {
      return events as InstanceEvent[];
    }
    return describeUnreadable(part, `it does not hold ${count} events`);
  } catch (error) {
    return describeUnreadable(part, error);
  }
}
