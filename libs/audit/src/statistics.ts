import {
  correctInstanceCounts,
  countElements,
  type CountRow,
  Projection,
  type Sql,
  Statement,
} from '@millrace/store';
import type { Replayed } from './stream-replay';

/** The element counts that are derived from the log. */
export class Statistics {
  private readonly totals = new Projection();
  /** The tokens that streams had when they were cancelled in quarantine, which no event removed. */
  private readonly abandoned = new Projection();

  add(streams: Replayed[], cancelledInQuarantine: ReadonlySet<string>): void {
    for (const { id, projection } of streams) {
      const isCancelled = cancelledInQuarantine.has(id);
      for (const row of projection.counts.values()) {
        add(this.totals, isCancelled ? { ...row, active: 0 } : row, 1);
        if (isCancelled) add(this.abandoned, row, 1);
      }
    }
  }

  /** The definitions whose stored counts are wrong. Abandoned tokens may still be counted. */
  async findWrong(sql: Sql): Promise<string[]> {
    const wrong = new Set<string>();
    for (const [key, row] of (await this.shortfall(sql)).counts) {
      const abandoned = this.abandoned.counts.get(key)?.active ?? 0;
      const isActiveRight = row.active <= 0 && row.active >= -abandoned;
      if (!isActiveRight || row.completed || row.duration_ms) wrong.add(row.definition_id);
    }
    return [...wrong];
  }

  /** Adds the differences, so that the counts of concurrent transactions are kept. */
  async correct(sql: Sql): Promise<void> {
    const shortfall = await this.shortfall(sql);
    for (const [key, row] of shortfall.counts) {
      if (!row.active && !row.completed && !row.duration_ms) shortfall.counts.delete(key);
    }
    const statement = new Statement();
    shortfall.addTo(statement);
    await statement.run(sql);
    await correctInstanceCounts(sql);
  }

  private async shortfall(sql: Sql): Promise<Projection> {
    const difference = new Projection();
    for (const row of this.totals.counts.values()) add(difference, row, 1);
    for (const row of await countElements(sql)) add(difference, row, -1);
    return difference;
  }
}

function add(projection: Projection, row: CountRow, sign: number): void {
  projection.count({
    definitionId: row.definition_id,
    elementId: row.element_id,
    active: sign * row.active,
    completed: sign * row.completed,
    durationMs: sign * row.duration_ms,
  });
}
