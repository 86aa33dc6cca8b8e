import type { Interval } from '../../results/statistics';
import type { Sweep } from '../../sweep';
import { formatMoney, formatDuration, unitFor } from '../format';
import { headline, sweepTable } from '../tables';
import { across, type Axis, axisAround, chart, PLOT, up } from './axes';
import { type Markup, markup } from './markup';
import { card, page, row, table } from './page';

type Range = readonly [low: number, value: number, high: number];

export function sweepPage(sweep: Sweep): string {
  const { setting, results } = sweep;
  const body = markup`${row(
    card(
      'Flow time against work cost',
      'Resources are paid only while they work.',
      plot(sweep, 'work_cost_per_instance'),
    ),
    card(
      'Flow time against cost on duty',
      'Resources are paid for all their time on duty.',
      plot(sweep, 'duty_cost_per_instance'),
    ),
  )}${row(card('Figures', 'Every value was tried on the same random draws.', table(sweepTable(sweep))))}`;
  const warnings = new Set(results.flatMap((each) => each.warnings));
  return page(`What if ${setting} changes?`, results[0] ? headline(results[0]) : '', body, [
    ...warnings,
  ]);
}

function plot(
  { results }: Sweep,
  figure: 'work_cost_per_instance' | 'duty_cost_per_instance',
): Markup {
  const [unit, length] = unitFor(Math.max(...results.map((each) => each.flow_time_mean_s ?? 0)));
  const points = results.flatMap(
    ({ value, confidence, flow_time_mean_s: time, [figure]: cost }) => {
      if (time === null || cost === null) return [];
      const title = `${value}: ${formatDuration(time)}, ${formatMoney(cost)}`;
      return {
        value,
        title,
        cost: rangeOf(cost, confidence[figure]),
        time: rangeOf(time, confidence.flow_time_mean_s, length),
      };
    },
  );
  if (points.length === 0) return markup`<p>No instance finished.</p>`;
  const x = axisOf(
    'Cost per instance',
    points.map(({ cost }) => cost),
  );
  const y = axisOf(
    `Mean flow time (${unit})`,
    points.map(({ time }) => time),
  );

  const line = points.map(({ cost, time }) => markup`${across(x, cost[1])},${up(y, time[1])} `);
  const dots = points.map(({ value, title, cost, time }) => {
    const [left, top] = [across(x, cost[1]), up(y, time[1])];
    const errors = markup`M${across(x, cost[0])} ${top}H${across(x, cost[2])}M${left} ${up(y, time[0])}V${up(y, time[2])}`;
    const [anchor, shift] = left + 8 * value.length > PLOT.right ? ['end', -7] : ['start', 7];
    return markup`<path class="error" d="${errors}"/><circle cx="${left}" cy="${top}" r="4.5"><title>${title}</title></circle><text class="value" x="${left + shift}" y="${top - 7}" text-anchor="${anchor}">${value}</text>\n`;
  });
  return chart(x, y, markup`<polyline class="path" points="${line}"/>${dots}`);
}

function rangeOf(value: number, interval: Interval | null, unit = 1): Range {
  return [
    Math.max(interval?.low ?? value, 0) / unit,
    value / unit,
    (interval?.high ?? value) / unit,
  ];
}

function axisOf(title: string, ranges: readonly Range[]): Axis {
  const most = Math.max(...ranges.flat());
  // Values that hardly differ must not be spread over the whole plot.
  return axisAround(title, Math.min(...ranges.flat(), most * 0.95), most);
}
