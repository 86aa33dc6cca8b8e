/** Tracks what has been started, and stops it in reverse order. */
export class Cleanup {
  private readonly stops: (() => Promise<unknown>)[] = [];

  atEnd(stop: () => Promise<unknown>): void {
    this.stops.push(stop);
  }

  async stopAll(): Promise<void> {
    for (const stop of this.stops.splice(0).reverse()) await stop();
  }
}
