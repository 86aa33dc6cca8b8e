import { formatNumber } from '../format';
import { type Markup, markup } from './markup';

export const PLOT = { left: 56, right: 520, top: 30, bottom: 250 };
const SIZE = { width: 540, height: 296 };

export interface Axis {
  title: string;
  from: number;
  to: number;
  ticks: number[];
}

/** 1, 2 or 5 times a power of ten, and at least `rough`. */
export function roundStep(rough: number): number {
  if (!(rough > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

export function ticksBetween(from: number, to: number, step: number): number[] {
  const first = Math.ceil(from / step - 1e-9);
  const length = Math.floor(to / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * step + 0);
}

/** An axis that covers the range and begins and ends on round numbers. */
export function axisAround(title: string, least: number, most: number, minStep = 0): Axis {
  const step = Math.max(roundStep((most - least || most) / 6), minStep);
  const from = Math.floor(least / step) * step;
  const to = Math.max(Math.ceil(most / step) * step, from + step);
  return { title, from, to, ticks: ticksBetween(from, to, step) };
}

export function across({ from, to }: Axis, value: number): number {
  return PLOT.left + ((value - from) / (to - from)) * (PLOT.right - PLOT.left);
}

export function up({ from, to }: Axis, value: number): number {
  return PLOT.bottom - ((value - from) / (to - from)) * (PLOT.bottom - PLOT.top);
}

export function chart(x: Axis, y: Axis, content: Markup): Markup {
  const { left, right, bottom } = PLOT;
  const rules = y.ticks.map((tick) => {
    const at = up(y, tick);
    return markup`<path class="grid" d="M${left} ${at}H${right}"/><text x="${left - 8}" y="${at + 4}" text-anchor="end">${formatNumber(tick, 4)}</text>`;
  });
  const marks = x.ticks.map((tick) => {
    const at = across(x, tick);
    return markup`<path class="grid" d="M${at} ${bottom}v5"/><text x="${at}" y="${bottom + 19}" text-anchor="middle">${formatNumber(tick, 4)}</text>`;
  });
  return markup`<svg class="chart" viewBox="0 0 ${SIZE.width} ${SIZE.height}" role="img" aria-label="${y.title} by ${x.title}">
<text y="12">${y.title}</text><text x="${(left + right) / 2}" y="${SIZE.height - 6}" text-anchor="middle">${x.title}</text>
${rules}${marks}
${content}</svg>`;
}
