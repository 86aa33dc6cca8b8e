import {
  type AuditReport,
  type Finding,
  rebuild,
  verify,
  verifyCheckpoints,
} from '@millrace/audit';
import type { ReplayOptions } from '../commands/replay';
import { JsonListPrinter } from '../json-list';
import { counted } from '../output';
import { describeCheckpoints, readTrustedKeys } from './checkpoints';
import { withStore } from './open-store';

const MAX_PRINTED = 100;

export async function runAudit(options: ReplayOptions): Promise<void> {
  const publicKeys = options.verify ? await readTrustedKeys(options) : [];
  return withStore(options, async (database) => {
    const json = options.json ? new JsonListPrinter('findings') : undefined;
    const printFinding = ({ streamId, ...finding }: Finding): Promise<void> | undefined =>
      json?.add({ ...finding, stream_id: streamId });
    const report = await (options.rebuild ? rebuild : verify)(database, printFinding);

    let printed = 0;
    const trust = { publicKeys, digest: options.checkpoint };
    const signed = options.rebuild
      ? undefined
      : await verifyCheckpoints(database, trust, ({ streamId, message }) => {
          if (json) return json.add({ in: 'checkpoint', message, stream_id: streamId });
          if (printed++ < MAX_PRINTED) console.log(streamId ? `${streamId}: ${message}` : message);
          return undefined;
        });

    const { streams, records, counts } = report;
    const isRepaired = options.rebuild === true;
    const isAsSigned = !signed?.findings;
    const isSound = counts.log + counts.quarantine === 0 && (counts.projection === 0 || isRepaired);
    const ok = isSound && isAsSigned;
    if (!ok) process.exitCode = 1;
    if (json) return json.end({ ok, streams, records, checkpoints: signed?.checkpoints });
    print(report, isRepaired, isAsSigned);
    const lines = signed ? describeCheckpoints(signed, publicKeys.length > 0) : [];
    for (const line of lines) console.log(line);
  });
}

function print(
  { streams, records, findings, counts }: AuditReport,
  isRepaired: boolean,
  isAsSigned: boolean,
): void {
  for (const { streamId, message } of findings.slice(0, MAX_PRINTED)) {
    console.log(streamId ? `${streamId}: ${message}` : message);
  }
  const faults = counts.log + counts.projection + counts.quarantine;
  const unprinted = faults + counts.information - MAX_PRINTED;
  if (unprinted > 0) console.log(`…and ${unprinted} more; --json has them all.`);
  console.log(`Checked ${counted(records, 'record')} of ${counted(streams, 'stream')}.`);
  if (counts.log > 0) {
    console.log(
      `The log is damaged in ${counted(counts.log, 'stream')}. Only a backup can restore it. ` +
        'Without one, --salvage keeps each stream up to its last sound record.',
    );
  }
  if (counts.quarantine > 0) {
    console.log(
      `The quarantine holds ${counted(counts.quarantine, 'stream')}. ` +
        'Salvage a damaged one. For any other, resolve its incident or cancel it.',
    );
  }
  const differences = `${counted(counts.projection, 'difference')} from the log`;
  if (counts.projection > 0 && isRepaired) console.log(`Repaired ${differences}.`);
  else if (counts.projection > 0) console.log(`Found ${differences}, which --rebuild repairs.`);
  if (faults > 0 || !isAsSigned) return;
  console.log('The log is whole, and every projection agrees with it.');
}
