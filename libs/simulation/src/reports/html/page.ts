import type { Rows } from '../tables';
import { Markup, markup } from './markup';

const STYLE = new Markup(`
:root { --ink: #1c2530; --soft: #5a6675; --line: #dde2e8; --accent: #2a6f97; --warm: #d9653b }
* { box-sizing: border-box }
body { margin: 0; background: #f4f6f8; color: var(--ink); font: 15px/1.45 system-ui, sans-serif }
main { max-width: 1160px; margin: 0 auto; padding: 32px 20px 56px }
h1 { margin: 0; font-size: 27px; overflow-wrap: anywhere }
h2 { margin: 32px 0 0; font-size: 21px }
h3 { margin: 0; font-size: 16px }
p { margin: 2px 0 12px; color: var(--soft) }
section, .tile { min-width: 0; padding: 16px 20px; background: #fff; border: 1px solid var(--line); border-radius: 10px }
.row { display: grid; gap: 16px; margin-top: 16px; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)) }
.tiles { grid-template-columns: repeat(auto-fit, minmax(160px, 1fr)) }
.tile b { display: block; font-size: 25px; font-weight: 600; white-space: nowrap }
.tile span { color: var(--soft); font-size: 13px }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 7px 0 7px 16px; text-align: right; white-space: nowrap; border-top: 1px solid var(--line) }
th { border: 0; color: var(--soft); font-size: 13px; font-weight: 500 }
tr > :first-child { padding-left: 0; text-align: left; white-space: normal }
.meter { display: inline-block; width: min(110px, 10vw); height: 9px; margin-left: 10px; background: #edf0f3; border-radius: 3px }
.meter i { display: block; height: 100%; background: var(--accent); border-radius: 3px }
.meter.warm i { background: var(--warm) }
li { overflow-wrap: anywhere }
svg { display: block; width: 100%; margin: 0 auto; font-size: 12px }
svg text { fill: var(--ink) }
.chart { max-width: 640px }
.chart text { fill: var(--soft) }
.chart .grid { stroke: var(--line) }
.chart .bar, .chart circle { fill: var(--accent) }
.chart .bar:hover { fill: var(--ink) }
.chart .mark { stroke: var(--warm); stroke-width: 2 }
.chart .path { fill: none; stroke: var(--accent); stroke-opacity: .35; stroke-width: 2 }
.chart .error { stroke: var(--accent) }
.chart .value { fill: var(--ink); font-weight: 600; stroke: #fff; stroke-width: 3; paint-order: stroke }
.diagram { text-anchor: middle }
.diagram .shape { fill: #fff; stroke: #3c4856; stroke-width: 1.5 }
.diagram .frame { fill: none; stroke: #aab3bd }
.diagram .flow { fill: none; stroke: #7c8896; stroke-width: 1.3; marker-end: url(#arrow) }
.diagram .sign { font-size: 22px }
.diagram .badge { fill: var(--ink) }
.diagram .badge + text { fill: #fff; font-size: 11px; font-weight: 600 }
.legend { display: flex; gap: 8px; align-items: center; justify-content: end; margin: 8px 0 0; font-size: 13px }
.legend i { width: 140px; height: 10px; border: 1px solid var(--line); border-radius: 3px }
@media print { body { background: none } section { break-inside: avoid } }
`);

/** A self-contained HTML page without scripts. */
export function page(
  title: string,
  subtitle: string,
  body: Markup,
  warnings: readonly string[],
): string {
  const list = markup`<ul>${warnings.map((each) => markup`<li>${each}</li>`)}</ul>`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body><main>
<h1>${title}</h1>
<p>${subtitle}</p>
${body}
${warnings.length > 0 && row(card('Warnings', 'These may affect the figures.', list))}
</main></body>
</html>
`.text;
}

export function row(...cards: (Markup | false | undefined)[]): Markup {
  return markup`${cards.some(Boolean) && markup`<div class="row">${cards}</div>\n`}`;
}

export function card(title: string, caption: string, content: Markup): Markup {
  return markup`<section><h3>${title}</h3><p>${caption}</p>${content}</section>\n`;
}

/** `decorate` may add something after the text of a cell. Rows count from the first below the heading. */
export function table(
  [heading = [], ...rows]: Rows,
  decorate?: (row: number, column: number) => Markup | undefined,
): Markup {
  const lines = rows.map((cells, index) => {
    const data = cells.map((text, column) => markup`<td>${text}${decorate?.(index, column)}</td>`);
    return markup`<tr>${data}</tr>\n`;
  });
  const heads = heading.map((text) => markup`<th scope="col">${text}</th>`);
  return markup`<div class="scroll"><table><tr>${heads}</tr>\n${lines}</table></div>`;
}

export function meter(value: number | null | undefined, most: number, tone = ''): Markup {
  const percent = most > 0 ? (100 * (value ?? 0)) / most : 0;
  return markup`<span class="meter ${tone}"><i style="width:${percent}%"></i></span>`;
}
