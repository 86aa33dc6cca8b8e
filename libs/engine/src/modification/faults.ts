import type { Fault } from '@millrace/contracts';

const MAX_FAULTS = 100;

/** Collects reasons for a refusal, or warnings. Many tokens may give the same one. */
export class Faults {
  private readonly byMessage = new Map<string, Fault>();

  constructor(private readonly processKey: string) {}

  get isEmpty(): boolean {
    return this.byMessage.size === 0;
  }

  get list(): Fault[] {
    return [...this.byMessage.values()];
  }

  /** All the messages as one text. */
  get text(): string {
    return [...this.byMessage.keys()].join(' ');
  }

  /** Does nothing without a message. */
  add(elementId: string | undefined, message: string | undefined): void {
    if (!message || this.byMessage.size >= MAX_FAULTS) return;
    this.byMessage.set(message, { resource: this.processKey, elementId, message });
  }
}
