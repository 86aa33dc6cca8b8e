import { correctStatistics, findDamagedStreams, salvage, type Salvaged } from '@millrace/audit';
import { DecisionRequests } from '@millrace/instances';
import { type Database, reasonOf } from '@millrace/store';
import type { ReplayOptions } from '../commands/replay';
import { Failure } from '../failure';
import { JsonListPrinter } from '../json-list';
import { counted } from '../output';
import { withStore } from './open-store';
import { signingKey } from './signing-key';

const SALVAGE_TABLE = 'salvaged_log';

export function runSalvage(id: string | undefined, options: ReplayOptions): Promise<void> {
  return withStore(options, async (database) => {
    const dryRun = options.dryRun === true;
    const json = options.json ? new JsonListPrinter('streams') : undefined;
    const ids = id === undefined ? await findDamagedStreams(database) : [id];
    const { done, failed } = await salvageEach(database, ids, dryRun, (salvaged) =>
      json ? json.add(toJson(salvaged)) : print(salvaged),
    );
    if (done > 0 && !dryRun) await correctStatistics(database);

    if (failed > 0) process.exitCode = 1;
    if (json) return json.end({ ok: failed === 0, dry_run: dryRun, salvaged: done, failed });
    if (done + failed === 0) console.log(nothingToDo(id));
    else if (dryRun) console.log(`Nothing was changed. ${counted(done, 'stream')} to salvage.`);
    else console.log(`Salvaged ${counted(done, 'stream')}.`);
  });
}

/** A stream that cannot be salvaged is reported, and the others go on. */
async function salvageEach(
  database: Database,
  ids: string[],
  dryRun: boolean,
  report: (salvaged: Salvaged) => Promise<void> | void,
): Promise<{ done: number; failed: number }> {
  const decisionRequests = new DecisionRequests(database);
  const options = { decisionRequests, dryRun, signingKey: signingKey() };
  const tally = { done: 0, failed: 0 };
  for (const id of ids) {
    const result = await salvage(database, id, options).catch((error: unknown) => {
      console.error(`${id} could not be salvaged: ${reasonOf(error)}`);
      tally.failed++;
    });
    if (result === 'unknown') throw new Failure(`This store has no instance or batch ${id}.`);
    if (typeof result !== 'object') continue;
    tally.done++;
    await report(result);
  }
  return tally;
}

function nothingToDo(id: string | undefined): string {
  if (id === undefined) return 'No stream is damaged, so nothing was changed.';
  return `The log of ${id} is sound, so nothing was changed. If it is in quarantine, resolve its incident.`;
}

function toJson(salvaged: Salvaged): object {
  return {
    stream_id: salvaged.streamId,
    outcome: salvaged.outcome,
    damage: salvaged.damage,
    kept_version: salvaged.keptVersion,
    former_version: salvaged.formerVersion,
    records_set_aside: salvaged.recordsSetAside,
    set_aside_in: SALVAGE_TABLE,
    notes: salvaged.notes,
  };
}

function print(salvaged: Salvaged): void {
  const { streamId, damage, keptVersion, formerVersion, recordsSetAside, notes } = salvaged;
  const kept = keptVersion === 0 ? 'no version' : `versions 1 to ${keptVersion}`;
  console.log(`${streamId}: ${damage}`);
  console.log(`  Kept: ${kept}, of ${formerVersion}.`);
  console.log(`  Set aside: ${counted(recordsSetAside, 'record')}, in the table ${SALVAGE_TABLE}.`);
  for (const note of notes) console.log(`  ${note}`);
}
