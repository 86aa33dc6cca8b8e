/** The figures as rows of text, for the terminal and the pages. The first row is the heading. */
import type { Interval } from '../results/statistics';
import type { ProcessSummary, Summary } from '../results/summary';
import type { Sweep } from '../sweep';
import {
  counted,
  formatMargin,
  formatMoney,
  formatNumber,
  formatShare,
  formatTime,
  oneLine,
} from './format';

export type Rows = string[][];

export function headline({ runs, seed }: Summary): string {
  const basis = runs > 1 ? `Means of ${counted(runs, 'run')}, ± 95 % confidence` : 'One run';
  return `${basis}; seed ${seed}.`;
}

export function summaryTables(summary: Summary): Rows[] {
  const tables = summary.processes.flatMap((process) => [
    instanceTable(process),
    activityTable(process),
    batchTable(process),
  ]);
  return [...tables, resourceTable(summary)].filter((rows) => rows.length > 1);
}

function instanceTable(process: ProcessSummary): Rows {
  const { confidence } = process;
  const unfinished = (['abandoned', 'stuck'] as const).filter((name) => process[name] > 0);
  return [
    ['Process', oneLine(process.name)],
    ['Finished instances', formatNumber(process.instances)],
    ...unfinished.map((name) => [`  ${name}`, formatNumber(process[name])]),
    ['Flow time', estimate(process.flow_time_mean_s, confidence.flow_time_mean_s, formatTime)],
    ['  95 % within', formatTime(process.flow_time_p95_s)],
    ['Waiting', estimate(process.waiting_mean_s, confidence.waiting_mean_s, formatTime)],
    ['Work cost per instance', estimate(process.cost_mean, confidence.cost_mean, formatMoney)],
  ];
}

export function activityTable({ activities }: ProcessSummary): Rows {
  return [
    ['Activity', 'Completed', 'Waiting', 'Duration', 'Work cost'],
    ...activities.map((each) => [
      oneLine(each.name),
      formatNumber(each.completed),
      formatTime(each.waiting_mean_s),
      formatTime(each.duration_mean_s),
      formatMoney(each.cost),
    ]),
  ];
}

function batchTable({ batches }: ProcessSummary): Rows {
  return [
    ['Batch', 'Clusters', 'Size', 'Waiting'],
    ...batches.map((each) => [
      oneLine(each.name),
      formatNumber(each.clusters),
      formatNumber(each.size_mean),
      formatTime(each.waiting_mean_s),
    ]),
  ];
}

export function resourceTable({ resources }: Summary): Rows {
  return [
    ['Resource', 'Quantity', 'Workload', 'Cost on duty'],
    ...resources.map((each) => [
      each.id,
      formatNumber(each.quantity),
      formatShare(each.workload),
      formatMoney(each.cost),
    ]),
  ];
}

export function sweepTable({ setting, results }: Sweep): Rows {
  return [
    [
      setting,
      'Finished',
      'Flow time',
      'Waiting',
      'Work cost / instance',
      'Cost on duty / instance',
    ],
    ...results.map(({ confidence, ...each }) => [
      each.value,
      formatNumber(each.instances),
      estimate(each.flow_time_mean_s, confidence.flow_time_mean_s, formatTime),
      formatTime(each.waiting_mean_s),
      estimate(each.cost_mean, confidence.cost_mean, formatMoney),
      estimate(each.resource_cost_per_instance, confidence.resource_cost_per_instance, formatMoney),
    ]),
  ];
}

function estimate(
  value: number | null,
  interval: Interval | null,
  format: (value: number | null) => string,
): string {
  return `${format(value)} ${formatMargin(interval, format)}`.trim();
}
