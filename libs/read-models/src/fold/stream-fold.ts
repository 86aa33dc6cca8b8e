import { type Effect, isClusterId, type StreamEvent } from '@millrace/contracts';
import type { InstanceState } from '@millrace/engine';
import {
  clusterStreams,
  instanceStreams,
  type StreamKind,
  type StreamState,
  UnreadableStream,
} from '@millrace/event-store';
import { eventsOf, findGap, findWrongHash, type LogRecord, NO_HASH } from '@millrace/store';
import { ElementTracker } from './element-tracker';
import { EndedEntries, type Outcome } from './entries';
import { VariableRows } from './variable-rows';
import { WorkTracker } from './work-tracker';

const BYTES_PER_FOLD = 1000;

/** The effects do not say why a job closed. Any other event that leaves its token is a completion. */
const OUTCOMES: Partial<Record<string, Outcome>> = {
  JobFailed: 'failed',
  WorkAbandoned: 'failed',
  WorkDropped: 'cancelled',
};

/** Replays one stream with the engine's own appliers, and collects what the read models keep. */
export class StreamFold {
  readonly ended = new EndedEntries();
  readonly variables = new VariableRows();
  /** Undefined for a cluster. */
  readonly instance?: InstanceState;
  readonly elements?: ElementTracker;
  orgId = '';
  private readonly kind: StreamKind<StreamState>;
  private readonly state: StreamState;
  private readonly work = new WorkTracker(this.ended);
  private hash = NO_HASH;

  constructor(readonly id: string) {
    if (isClusterId(id)) {
      this.kind = clusterStreams;
      this.state = clusterStreams.initial(id);
    } else {
      this.kind = instanceStreams;
      this.state = this.instance = instanceStreams.initial(id);
      this.elements = new ElementTracker(this.instance, this.ended);
    }
  }

  get version(): number {
    return this.state.version;
  }

  get hasEnded(): boolean {
    return this.kind.hasEnded(this.state);
  }

  /** An estimate of its memory. */
  get bytes(): number {
    return Math.ceil(BYTES_PER_FOLD + this.kind.sizeOf(this.state) + this.ended.bytes);
  }

  /** Throws `UnreadableStream`, after which the fold is unusable. */
  add(record: LogRecord): void {
    const damage = findGap(record, this.version) ?? findWrongHash(record, this.hash);
    if (damage) throw new UnreadableStream(damage);
    try {
      for (const event of eventsOf(record)) {
        const effects = this.kind.apply(this.state, event);
        if (effects.length > 0) this.follow(event, effects, record);
      }
    } catch {
      // Without the error's message, which may quote users' data.
      const version = record.first_version;
      throw new UnreadableStream(`The record at version ${version} cannot be replayed.`);
    }
    this.hash = record.hash;
    this.orgId = record.org_id;
  }

  private follow(event: StreamEvent, effects: Effect[], record: LogRecord): void {
    let hasCounts = false;
    let change = 0;
    let isCompletion = false;
    for (const effect of effects) {
      if (effect.type !== 'count') continue;
      hasCounts = true;
      change += effect.active;
      isCompletion ||= effect.completed > 0;
    }
    if (hasCounts) this.elements?.follow(event, change, isCompletion);

    // Listeners run on tokens that are not counted, and their event says whether they were interrupted.
    const isInterruption =
      (change < 0 && !isCompletion) || (event as { outcome?: unknown }).outcome === 'interrupted';
    for (const effect of effects) {
      if (effect.type === 'open') {
        this.work.onOpen(effect.wait, record.at);
      } else if (effect.type === 'close') {
        const outcome = OUTCOMES[event.type] ?? (isInterruption ? 'cancelled' : 'completed');
        this.work.onClose(effect.id, outcome, record);
      }
    }
  }
}
