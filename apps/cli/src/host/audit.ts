import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type AuditReport, rebuild, verify } from '@millrace/audit';
import { createLog } from '@millrace/service';
import { counted, printJson } from '../output';
import type { ReplayOptions } from '../commands/replay';
import { Failure } from '../failure';
import { openDatabase } from './connect';
import { locateStore } from './local-store';

const MAX_PRINTED = 100;

export async function runAudit(options: ReplayOptions): Promise<void> {
  if (!options.database && !existsSync(join(options.data, 'postgres'))) {
    throw new Failure(
      `There is no store in ${options.data}. Give its --data folder, or --database.`,
    );
  }
  const log = createLog('warn');
  const store = await locateStore(options, log, true);
  try {
    const database = await openDatabase(store.url, log);
    const report = await (options.rebuild ? rebuild : verify)(database).finally(() =>
      database.close(),
    );
    print(report, options);
  } finally {
    await store.stop();
  }
}

function print({ streams, records, findings }: AuditReport, options: ReplayOptions): void {
  const damaged = findings.filter((finding) => finding.in === 'log').length;
  const drifted = findings.length - damaged;
  const ok = damaged === 0 && (drifted === 0 || options.rebuild === true);
  if (!ok) process.exitCode = 1;
  if (options.json) {
    const items = findings.map(({ streamId, ...finding }) => ({ ...finding, stream_id: streamId }));
    return printJson({ ok, streams, records, findings: items });
  }

  for (const { streamId, message } of findings.slice(0, MAX_PRINTED)) {
    console.log(streamId ? `${streamId}: ${message}` : message);
  }
  if (findings.length > MAX_PRINTED) {
    console.log(`…and ${findings.length - MAX_PRINTED} more; --json has them all.`);
  }
  console.log(`Checked ${counted(records, 'record')} of ${counted(streams, 'stream')}.`);
  if (damaged > 0) {
    console.log(
      `The log is damaged in ${counted(damaged, 'stream')}. Only a backup can restore it.`,
    );
  }
  const differences = `${counted(drifted, 'difference')} from the log`;
  if (drifted > 0 && options.rebuild) console.log(`Repaired ${differences}.`);
  else if (drifted > 0) console.log(`Found ${differences}, which --rebuild repairs.`);
  if (findings.length === 0) console.log('The log is whole, and every projection agrees with it.');
}
