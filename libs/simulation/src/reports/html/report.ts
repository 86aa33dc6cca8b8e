import type { ProcessPlan } from '../../plan/plan';
import type { BatchSummary, ProcessSummary, Summary } from '../../results/summary';
import type { Study } from '../../study';
import {
  counted,
  formatMargin,
  formatMoney,
  formatNumber,
  formatDuration,
  oneLine,
} from '../format';
import { activityTable, headline, resourceTable } from '../tables';
import { heatMap } from './diagram';
import { flowTimeChart, sizeChart } from './histograms';
import { type Markup, markup } from './markup';
import { card, meter, page, row, table } from './page';

export function reportPage({ plan, summary, flowTimes }: Study): string {
  const isOne = plan.processes.length === 1;
  const sections = plan.processes.map((process, index) => {
    const figures = summary.processes[index];
    const heading = !isOne && markup`<h2>${oneLine(process.label)}</h2>`;
    return (
      figures && markup`${heading}${processSection(process, figures, flowTimes.get(process) ?? [])}`
    );
  });
  const resources =
    summary.resources.length > 0 &&
    markup`${!isOne && markup`<h2>Shared by all</h2>`}${row(resourceCard(summary))}`;
  const title = `Simulation of ${summary.processes.map(({ name }) => oneLine(name)).join(', ')}`;
  const subtitle = `${headline(summary)} A run covers ${formatDuration(summary.simulated_s)}.`;
  return page(title, subtitle, markup`${sections}${resources}`, summary.warnings);
}

function processSection(
  process: ProcessPlan,
  figures: ProcessSummary,
  flowTimes: readonly number[],
): Markup {
  const diagram = heatMap(process, figures.activities);
  const histogram =
    flowTimes.length > 0 &&
    card(
      'Flow time',
      `From start to end, for ${counted(flowTimes.length, 'instance')}.`,
      flowTimeChart(flowTimes),
    );
  return markup`${tiles(figures)}
${row(diagram && card('Where instances wait', 'The mean time from reaching an activity to the start of work.', diagram))}
${row(histogram, ...figures.batches.map(batchCard))}
${row(figures.activities.length > 0 && activityCard(figures))}`;
}

function tiles({ confidence, ...figures }: ProcessSummary): Markup {
  const unfinished = (['abandoned', 'stuck'] as const).filter((name) => figures[name] > 0);
  const rest = unfinished.map((name) => `${formatNumber(figures[name])} ${name}`).join(', ');
  const all = [
    ['Finished instances', formatNumber(figures.instances), rest || 'all that started'],
    [
      'Mean flow time',
      formatDuration(figures.flow_time_mean_s),
      formatMargin(confidence.flow_time_mean_s, formatDuration),
    ],
    [
      '95 % end within',
      formatDuration(figures.flow_time_p95_s),
      `half within ${formatDuration(figures.flow_time_median_s)}`,
    ],
    [
      'Waiting, all branches summed',
      formatDuration(figures.waiting_mean_s),
      formatMargin(confidence.waiting_mean_s, formatDuration),
    ],
    [
      'Work cost per instance',
      formatMoney(figures.work_cost_per_instance),
      formatMargin(confidence.work_cost_per_instance, formatMoney),
    ],
  ];
  const boxes = all.map(
    ([title, value, note]) =>
      markup`<div class="tile"><span>${title}</span><b>${value}</b><span>${note}</span></div>`,
  );
  return markup`<div class="row tiles">${boxes}</div>`;
}

function activityCard(process: ProcessSummary): Markup {
  const { activities } = process;
  const longest = Math.max(...activities.map((each) => each.waiting_mean_s ?? 0));
  const highestCost = Math.max(...activities.map((each) => each.work_cost));
  const content = table(activityTable(process), (index, column) => {
    if (column === 2) return meter(activities[index]?.waiting_mean_s, longest, 'warm');
    return column === 4 ? meter(activities[index]?.work_cost, highestCost) : undefined;
  });
  return card(
    'Activities',
    'Mean times of one execution, and the cost of all the work in a run.',
    content,
  );
}

function batchCard({
  name,
  clusters,
  size_mean: size,
  waiting_mean_s: waiting,
  sizes,
}: BatchSummary): Markup {
  const caption = `${counted(clusters, 'cluster')} of ${formatNumber(size)} on average. A member waits ${formatDuration(waiting)}.`;
  return card(`Batch sizes: ${oneLine(name)}`, caption, sizeChart(sizes));
}

function resourceCard(summary: Summary): Markup {
  const { resources, duty_cost: cost, duty_cost_per_instance: each } = summary;
  const highestCost = Math.max(...resources.map((resource) => resource.duty_cost));
  const content = table(resourceTable(summary), (index, column) => {
    if (column === 2) return meter(resources[index]?.workload, 1, 'warm');
    return column === 3 ? meter(resources[index]?.duty_cost, highestCost) : undefined;
  });
  const caption =
    'Workload is the share of time on duty that is spent at work. ' +
    `All time on duty costs ${formatMoney(cost)}, or ${formatMoney(each)} per instance.`;
  return card('Resources', caption, content);
}
