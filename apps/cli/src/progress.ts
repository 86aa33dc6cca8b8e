const WIDTH = 30;
/** A short run shows nothing. */
const DELAY_MS = 1000;
const REDRAW_MS = 100;
/** If standard error is not a terminal, each update is a new line, so updates are rare. */
const LOG_MS = 10_000;

export class ProgressBar {
  private readonly startedAt = performance.now();
  private readonly isTerminal = process.stderr.isTTY;
  private nextAt = this.startedAt + (this.isTerminal ? DELAY_MS : LOG_MS);
  private isShown = false;

  readonly show = (share: number): void => {
    const now = performance.now();
    if (now < this.nextAt) return;
    this.nextAt = now + (this.isTerminal ? REDRAW_MS : LOG_MS);
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-');
    const secondsLeft = Math.ceil((((now - this.startedAt) / share) * (1 - share)) / 1000);
    const line = `[${bar}] ${Math.floor(share * 100)} %, about ${secondsLeft} s left`;
    process.stderr.write(this.isTerminal ? `\r${line}\x1b[K` : `${line}\n`);
    this.isShown = true;
  };

  clear(): void {
    if (this.isShown && this.isTerminal) process.stderr.write('\r\x1b[K');
  }
}
