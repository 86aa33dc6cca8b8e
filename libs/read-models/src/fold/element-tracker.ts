import type { StreamEvent } from '@millrace/contracts';
import type { InstanceState } from '@millrace/engine';
import type { EndedEntries, OpenElement } from './entries';

type Token = InstanceState['root'];

/**
 * Follows an instance's tokens. The `count` effects say how many entered and left, and the state
 * says which, so a new type of event needs no code here.
 */
export class ElementTracker {
  private readonly open = new Map<number, Token>();
  private expected = 0;

  constructor(
    private readonly state: InstanceState,
    private readonly ended: EndedEntries,
  ) {}

  get openElements(): OpenElement[] {
    return Array.from(this.open.values(), toOpenElement);
  }

  /** Call it after an event with `count` effects. `change` is the sum of their `active`. */
  follow(event: StreamEvent, change: number, isCompletion: boolean): void {
    this.expected += change;
    this.check((event as { token?: unknown }).token, isCompletion);
    if (this.open.size === this.expected) return;
    // A join names the tokens that it merges. Trying those first avoids a pass over all tokens.
    for (const field of Object.values(event)) {
      if (Array.isArray(field)) for (const id of field) this.check(id, false);
    }
    if (this.open.size === this.expected) return;
    for (const id of [...this.open.keys(), ...this.state.tokens.keys()]) this.check(id, false);
    this.expected = this.open.size;
  }

  private check(id: unknown, isCompletion: boolean): void {
    if (typeof id !== 'number') return;
    const current = this.state.tokens.get(id);
    if (current?.role === 'element') return void this.open.set(id, current);
    const token = this.open.get(id);
    if (!token) return;
    this.open.delete(id);
    const { elementId, parent, since } = token;
    const outcome = isCompletion ? 'completed' : 'cancelled';
    const durationMs = this.state.now - since;
    this.ended.add('elements', [id, elementId, parent?.id ?? 0, since, durationMs, outcome]);
  }
}

function toOpenElement({ id, elementId, parent, since }: Token): OpenElement {
  return [id, elementId, parent?.id ?? 0, since];
}
