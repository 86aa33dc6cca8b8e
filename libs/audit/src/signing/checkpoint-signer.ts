import { type Database, EPOCH, Horizon, type InEpoch, type Sql } from '@millrace/store';
import { appendCheckpoint, type ChainEnd, type Head, lockChain } from './checkpoints';
import type { SigningKey } from './keys';

const RECORDS_AT_ONCE = 10_000;

const HEADS = `
  WITH page AS (SELECT position, stream_id, first_version, hash FROM log
    WHERE position > $1 AND position <= $2 ORDER BY position LIMIT ${RECORDS_AT_ONCE})
  SELECT DISTINCT ON (stream_id) * FROM page ORDER BY stream_id, first_version DESC`;

export interface Signed {
  /** The checkpoint that was added, if any. */
  added?: ChainEnd;
  /** Checkpoints that this signer had seen were removed from the database. */
  foundGap: boolean;
  hasMore: boolean;
}

/** Adds checkpoints for the log's new records. Several signers may run at once. */
export class CheckpointSigner {
  private epoch?: string;
  private horizon: Horizon;
  /** The end of the chain as last seen in this epoch. Within an epoch, no commit is lost. */
  private seen?: ChainEnd;

  constructor(
    private readonly database: Database,
    private readonly key: SigningKey,
  ) {
    this.horizon = new Horizon(database);
  }

  async signNext(): Promise<Signed> {
    const [current] = await this.database.query<InEpoch>(`SELECT ${EPOCH} AS epoch`);
    if (current?.epoch !== this.epoch) {
      this.epoch = current?.epoch;
      this.horizon = new Horizon(this.database);
      this.seen = undefined;
    }
    const { settled } = await this.horizon.read(0);
    const { end, ...signed } = await this.database.transaction((sql) => this.sign(sql, settled));
    this.seen = end;
    return signed;
  }

  /** The heads are read under the lock, so that none is signed after its erasure. */
  private async sign(sql: Sql, settled: number): Promise<Signed & { end: ChainEnd }> {
    const found = await lockChain(sql);
    await sql.query('SELECT require_epoch($1)', [[this.epoch]]);
    const foundGap = await this.hasGap(sql);
    let end = found ?? (await appendCheckpoint(sql, this.key, undefined, { kind: 'start' }));
    if (foundGap) end = await appendCheckpoint(sql, this.key, end, { kind: 'gap' });

    type Row = { position: number; stream_id: string; first_version: number; hash: string };
    const rows = await sql.query<Row>(HEADS, [end.position, settled]);
    if (rows.length > 0) {
      const heads = rows.map((row): Head => [row.stream_id, row.first_version, row.hash]);
      const position = rows.reduce((last, row) => Math.max(last, row.position), 0);
      end = await appendCheckpoint(sql, this.key, end, { kind: 'heads', heads, position });
    }
    const hasMore = rows.length > 0 && end.position < settled;
    return { end, added: end === found ? undefined : end, foundGap, hasMore };
  }

  /** A chain that was restarted on purpose begins with a higher number. */
  private async hasGap(sql: Sql): Promise<boolean> {
    if (!this.seen) return false;
    const [chain] = await sql.query<{ first: number | null; digest: string | null }>(
      `SELECT (SELECT min(number) FROM checkpoints) AS first,
         (SELECT digest FROM checkpoints WHERE number = $1)`,
      [this.seen.number],
    );
    return chain?.digest !== this.seen.digest && (chain?.first ?? 0) <= this.seen.number;
  }
}
