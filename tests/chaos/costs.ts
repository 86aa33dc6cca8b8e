import type { Workload } from '../support/workload/workload';

export interface Cost {
  /** From the start of the fault until the test went on. */
  tookMs: number;
  /** The longest time in which no order was finished. */
  standstillMs: number;
  /** The longest wait for the answer to a write, with its retries. */
  slowestWriteMs: number;
  lostWrites: number;
}

/** What happened to the workload between `since` and now. */
export function costSince(since: number, workload: Workload, lostWrites: number): Cost {
  const now = performance.now();
  const finishes = [...workload.finishedAt.values()].filter((at) => at > since);
  const moments = [since, ...finishes, now];
  const gaps = moments.slice(1).map((at, index) => at - moments[index]!);
  const waits = workload.ledger
    .all()
    .filter((write) => write.sentAt >= since && write.kind !== 'fanOut')
    .map((write) => (write.answeredAt ?? now) - write.sentAt);
  return {
    tookMs: now - since,
    standstillMs: Math.max(...gaps),
    slowestWriteMs: Math.max(...waits),
    lostWrites,
  };
}

/** The costs of all faults of a run, by kind. */
export class Costs {
  private readonly byKind = new Map<string, Cost[]>();

  add(kind: string, cost: Cost): void {
    this.byKind.set(kind, [...(this.byKind.get(kind) ?? []), cost]);
  }

  /** In Markdown. */
  table(): string {
    const rows = [...this.byKind.keys()].sort().map((kind) => {
      const costs = this.byKind.get(kind)!;
      return [
        kind,
        String(costs.length),
        medianAndMax(costs.map((cost) => cost.standstillMs)),
        medianAndMax(costs.map((cost) => cost.slowestWriteMs)),
        String(costs.reduce((sum, cost) => sum + cost.lostWrites, 0)),
      ];
    });
    const head = ['Fault', 'Times', 'No order finished, s', 'Slowest write, s', 'Writes lost'];
    const widths = head.map((title, column) =>
      Math.max(title.length, ...rows.map((row) => row[column]!.length)),
    );
    const lines = [head, widths.map((width) => '-'.repeat(width)), ...rows].map(
      (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`,
    );
    return [...lines, 'Times in seconds are the median / the maximum.'].join('\n');
  }
}

export function seconds(ms: number): string {
  return (ms / 1000).toFixed(1);
}

function medianAndMax(values: number[]): string {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
  return `${seconds(median)} / ${seconds(sorted.at(-1)!)}`;
}
