/** Scylla's statistics file, with its element names. */
import { escapeXml } from '@millrace/xml';
import type { ElementPlan, ProcessPlan } from '../plan/plan';
import type { ActivityColumns, Measurements, ProcessColumns } from '../results/measurements';
import { mean, quantile, sorted, sum } from '../results/statistics';
import type { RunEnd } from '../run/records';
import type { Sink } from './sink';

/** A time's element name in the statistics, its name in the per-instance list, and its values. */
type Time = readonly [figure: string, single: string, values: readonly number[]];

interface Subject {
  cost: readonly number[];
  times: readonly Time[];
  ids?: readonly (number | string)[];
}

export function writeUtilization(sink: Sink, measurements: Measurements, end: RunEnd): void {
  sink.write('<?xml version="1.0" encoding="UTF-8"?>\n<resourceUtilization>\n');
  sink.write('  <configuration><time_unit>SECONDS</time_unit></configuration>\n  <processes>\n');
  for (const [process, columns] of measurements.processes) writeProcess(sink, process, columns);
  sink.write('  </processes>\n  <resources>\n');
  for (const resource of end.resources) writeResource(sink, resource);
  sink.write('  </resources>\n</resourceUtilization>\n');
  sink.close();
}

function writeProcess(sink: Sink, { key }: ProcessPlan, columns: ProcessColumns): void {
  sink.write(`    ${opening('process', { id: key })}\n`);
  const times: Time[] = [
    ['flow_time', 'duration', columns.flowTime],
    ['effective', 'effective', columns.effective],
    ['waiting', 'waiting', columns.waiting],
    ['off_timetable', 'offTime', columns.paused],
  ];
  writeSubject(sink, '      ', { cost: columns.cost, times, ids: columns.number });
  sink.write('      <activities>\n');
  for (const [element, each] of columns.activities) writeActivity(sink, element, each);
  sink.write('      </activities>\n    </process>\n');
}

function writeActivity(sink: Sink, { id, label }: ElementPlan, columns: ActivityColumns): void {
  const { duration, waiting, paused, cost } = columns;
  if (sum(duration) + sum(waiting) === 0) return;
  sink.write(`        ${opening('activity', { id, name: label })}\n`);
  const times: Time[] = [
    ['duration', 'effective', duration],
    ['waiting', 'waiting', waiting],
    ['resources_idle', 'resources_idle', paused],
  ];
  writeSubject(sink, '          ', { cost, times });
  sink.write('        </activity>\n');
}

function writeResource(sink: Sink, { resource, members }: RunEnd['resources'][number]): void {
  sink.write(`    ${opening('resource', { type: resource.id })}\n`);
  const times: Time[] = [
    ['in_use', 'in_use', members.map(({ inUse }) => inUse)],
    ['available', 'available', members.map(({ available }) => available)],
    [
      'workload',
      'workload',
      members.map(({ inUse, available }) => (available > 0 ? inUse / available : 0)),
    ],
  ];
  const ids = members.map(({ name }) => escapeXml(name));
  writeSubject(sink, '      ', { cost: members.map(({ cost }) => cost), times, ids });
  sink.write('    </resource>\n');
}

/**
 * Scylla writes the names as child elements. Attributes are added because they are easier to query.
 */
function opening(tag: string, names: Record<string, string>): string {
  const entries = Object.entries(names).map(([name, value]) => [name, escapeXml(value)]);
  const attributes = entries.map(([name, value]) => ` ${name}="${value}"`);
  const children = entries.map(([name, value]) => `<${name}>${value}</${name}>`);
  return `<${tag}${attributes.join('')}>${children.join('')}`;
}

function writeSubject(sink: Sink, indent: string, { cost, times, ids }: Subject): void {
  sink.write(`${indent}<cost>${figures(cost)}</cost>\n${indent}<time>\n`);
  for (const [name, , values] of times) {
    sink.write(`${indent}  <${name}>${figures(values)}</${name}>\n`);
  }
  sink.write(`${indent}</time>\n${indent}<instances>\n`);
  cost.forEach((each, row) => {
    let line = `${indent}  <instance>${ids ? `<id>${ids[row]}</id>` : ''}<cost>${tidy(each)}</cost><time>`;
    for (const [, name, values] of times) line += `<${name}>${tidy(values[row])}</${name}>`;
    sink.write(`${line}</time></instance>\n`);
  });
  sink.write(`${indent}</instances>\n`);
}

function figures(values: readonly number[]): string {
  const ascending = sorted(values);
  const at = (q: number): number | null => quantile(ascending, q);
  const all = {
    min: at(0),
    max: at(1),
    median: at(0.5),
    Q1: at(0.25),
    Q3: at(0.75),
    avg: mean(values),
    total: sum(values),
  };
  return Object.entries(all)
    .map(([name, value]) => `<${name}>${tidy(value)}</${name}>`)
    .join('');
}

/** Rounds away floating-point noise. */
function tidy(value: number | null | undefined): number {
  return Math.round((value ?? 0) * 1e6) / 1e6;
}
