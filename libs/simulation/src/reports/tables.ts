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
  formatDuration,
  oneLine,
} from './format';

export type Rows = string[][];

export function headline({ runs, processes }: Summary): string {
  const basis = runs > 1 ? `Means of ${counted(runs, 'run')}, ± 95 % confidence` : 'One run';
  const seeds = [...new Set(processes.map(({ seed }) => seed))];
  return `${basis}; ${seeds.length > 1 ? 'seeds' : 'seed'} ${seeds.join(', ')}.`;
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
    ['Flow time', estimate(process.flow_time_mean_s, confidence.flow_time_mean_s, formatDuration)],
    ['  95 % within', formatDuration(process.flow_time_p95_s)],
    ['Waiting', estimate(process.waiting_mean_s, confidence.waiting_mean_s, formatDuration)],
    [
      'Work cost per instance',
      estimate(process.work_cost_per_instance, confidence.work_cost_per_instance, formatMoney),
    ],
  ];
}

export function activityTable({ activities }: ProcessSummary): Rows {
  return [
    ['Activity', 'Completed', 'Waiting', 'Duration', 'Work cost'],
    ...activities.map((each) => [
      oneLine(each.name),
      formatNumber(each.completed),
      formatDuration(each.waiting_mean_s),
      formatDuration(each.duration_mean_s),
      formatMoney(each.work_cost),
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
      formatDuration(each.waiting_mean_s),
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
      formatMoney(each.duty_cost),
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
      estimate(each.flow_time_mean_s, confidence.flow_time_mean_s, formatDuration),
      formatDuration(each.waiting_mean_s),
      estimate(each.work_cost_per_instance, confidence.work_cost_per_instance, formatMoney),
      estimate(each.duty_cost_per_instance, confidence.duty_cost_per_instance, formatMoney),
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
