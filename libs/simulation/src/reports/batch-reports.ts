import { EXECUTIONS } from '@millrace/batch';
import type { FormatTime } from '@millrace/xes';
import { mean } from '../results/statistics';
import type { ActivityRecord, ClusterRecord } from '../run/records';
import { SECOND } from '../time/units';
import { oneLine } from './format';

const TYPES = Object.entries(EXECUTIONS);

export const EXECUTIONS_HEADING =
  'Process Instance;Activity Name;Arrival;Start;Complete;Resources;' +
  'Batch Number;Cluster Id;Batch Type;Natural Arrival Time\n';

export function executionRow(record: ActivityRecord, formatTime: FormatTime): string {
  const { label, batch } = record.element;
  const cells = [
    record.instance,
    cell(label),
    formatTime(record.offeredAt),
    record.startedAt === undefined ? '' : formatTime(record.startedAt),
    formatTime(record.endedAt),
    cell(record.resources ?? ''),
    record.cluster ?? '',
    cell(batch?.activityId ?? ''),
    TYPES.find(([, execution]) => execution === batch?.execution)?.[0] ?? '',
    formatTime(record.enabledAt),
  ];
  return `${cells.join(';')}\n`;
}

/** A spreadsheet would run text that begins like a formula. */
function cell(text: string): string {
  const line = oneLine(text);
  const inert = /^[=+\-@]/.test(line) ? `'${line}` : line;
  return /[";]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function clusterParagraph(record: ClusterRecord, formatTime: FormatTime): string {
  const { process, batch, number, startedAt, members } = record;
  const waits = members.map(({ arrivedAt }) => (startedAt - arrivedAt) / SECOND);
  return (
    `Cluster ${number} of ${oneLine(batch.label)} (${batch.activityId}) in ${process.key}\n` +
    `  started: ${formatTime(startedAt)}\n` +
    `  members: ${members.map(({ instance }) => instance).join(', ')}\n` +
    `  longest wait: ${waits.reduce((a, b) => Math.max(a, b), 0)} s\n` +
    `  mean wait: ${Number(mean(waits)?.toFixed(3))} s\n\n`
  );
}
