import { mean, sorted, sum } from '../../results/statistics';
import { formatNumber, formatDuration, unitFor } from '../format';
import { across, type Axis, axisAround, chart, PLOT, roundStep, ticksBetween, up } from './axes';
import { type Markup, markup } from './markup';

const MAX_BARS = 45;

interface Bar {
  from: number;
  to: number;
  count: number;
  label: string;
}

export function flowTimeChart(seconds: readonly number[]): Markup {
  const ascending = sorted(seconds);
  const [unit, length] = unitFor((ascending.at(-1) ?? 0) / 2);
  const most = (ascending.at(-1) ?? 0) / length;
  const wanted = Math.min(MAX_BARS, 10 + 2 * Math.sqrt(seconds.length));
  const width = Math.max(roundStep(most / wanted), unit === 's' ? 1 : 0);

  const bars = Array.from({ length: Math.floor(most / width) + 1 }, (_, index) => {
    const [from, to] = [index * width, (index + 1) * width];
    return {
      from,
      to,
      count: 0,
      label: `${formatNumber(from, 3)} to ${formatNumber(to, 3)} ${unit}`,
    };
  });
  for (const value of ascending) {
    const bar = bars[Math.floor(value / length / width)];
    if (bar) bar.count++;
  }
  const x = axisAround(`Flow time (${unit})`, 0, bars.length * width);
  const average = mean(seconds) ?? 0;
  const at = across(x, average / length);
  const [anchor, shift] = at > PLOT.right - 110 ? ['end', -6] : ['start', 6];
  const mark = markup`<path class="mark" d="M${at} ${PLOT.top - 10}V${PLOT.bottom}"/><text class="value" x="${at + shift}" y="${PLOT.top - 2}" text-anchor="${anchor}">mean ${formatDuration(average)}</text>`;
  return barChart(x, 'Instances (%)', bars, mark);
}

export function sizeChart(sizes: Record<string, number>): Markup {
  const bars = Object.entries(sizes).map(([size, count]) => {
    return { from: Number(size) - 0.4, to: Number(size) + 0.4, count, label: `Size ${size}` };
  });
  const to = Math.max(Math.ceil(bars.at(-1)?.from ?? 0), 4) + 0.6;
  const ticks = ticksBetween(1, to, Math.max(roundStep(to / 16), 1));
  return barChart({ title: 'Members', from: 0.4, to, ticks }, 'Clusters (%)', bars);
}

function barChart(x: Axis, title: string, bars: readonly Bar[], overlay?: Markup): Markup {
  const total = sum(bars.map(({ count }) => count)) || 1;
  const percentOf = ({ count }: Bar): number => (100 * count) / total;
  const y = axisAround(
    title,
    0,
    bars.map(percentOf).reduce((a, b) => Math.max(a, b), 0),
  );
  const rectangles = bars
    .filter(({ count }) => count > 0)
    .map((bar) => {
      const left = across(x, bar.from);
      const width = Math.max(across(x, bar.to) - left - 1, 1);
      const height = Math.max(PLOT.bottom - up(y, percentOf(bar)), 1);
      return markup`<rect class="bar" x="${left}" y="${PLOT.bottom - height}" width="${width}" height="${height}"><title>${bar.label}: ${formatNumber(percentOf(bar), 2)} %</title></rect>`;
    });
  return chart(x, y, markup`${rectangles}${overlay}`);
}
