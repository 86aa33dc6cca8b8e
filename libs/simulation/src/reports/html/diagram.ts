import type { ProcessPlan } from '../../plan/plan';
import type { ActivitySummary } from '../../results/summary';
import { formatNumber, formatDuration, oneLine } from '../format';
import { type Box, type Edge, type Layout, layoutsOf, type Shape } from './layout';
import { Markup, markup } from './markup';

const CHARACTER_WIDTH = 6.6;
const LINE_HEIGHT = 14;
/** Below this scale the names cannot be read, so the diagram scrolls instead. */
const LEAST_SCALE = 0.55;
const SIGNS: Record<string, string> = {
  exclusiveGateway: '×',
  parallelGateway: '+',
  inclusiveGateway: '○',
  eventBasedGateway: '◎',
  complexGateway: '∗',
};
const ARROW = new Markup(
  '<marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L10 5L0 10z" fill="#7c8896"/></marker>',
);

/** The process with each activity coloured by its mean wait. Undefined if the file has no diagram. */
export function heatMap(
  process: ProcessPlan,
  activities: readonly ActivitySummary[],
): Markup | undefined {
  const layouts = layoutsOf(process);
  if (layouts.length === 0) return undefined;
  const longest = Math.max(0, ...activities.map((each) => each.waiting_mean_s ?? 0));
  const byId = new Map(activities.map((each) => [each.id, each]));
  const scale = [0, 0.25, 0.5, 0.75, 1].map(heat).join(',');
  const legend = markup`<p class="legend">no wait <i style="background:linear-gradient(90deg,${scale})"></i> ${formatDuration(longest)}</p>`;
  return markup`${layouts.map((layout) => drawLayout(layout, byId, longest))}${longest > 0 && legend}`;
}

/** From white through amber to red, light enough all the way for dark text. */
function heat(share: number): string {
  const depth = Math.sqrt(share);
  return `hsl(${Math.round(50 - 40 * share)} 92% ${Math.round(100 - 33 * depth)}%)`;
}

function drawLayout(
  { shapes, edges, bounds }: Layout,
  activities: ReadonlyMap<string, ActivitySummary>,
  longest: number,
): Markup {
  const { x, y, width, height } = bounds;
  const drawn = shapes.map((shape) => {
    const activity = activities.get(shape.id);
    if (activity) return drawActivity(shape, activity, longest);
    return shape.tag === 'lane' ? drawLane(shape) : drawNode(shape);
  });
  const badges = shapes.map(({ id, box }) => drawBadge(box, activities.get(id)?.waiting_mean_s));
  return markup`<div class="scroll"><svg class="diagram" viewBox="${x} ${y} ${width} ${height}" style="min-width:${width * LEAST_SCALE}px;max-width:${width * 1.15}px" role="img" aria-label="The process, coloured by waiting time">${ARROW}
${drawn}${edges.map(drawEdge)}${badges}</svg></div>`;
}

function drawActivity(
  { box, name, isExpanded }: Shape,
  activity: ActivitySummary,
  longest: number,
): Markup {
  const { x, y, width, height } = box;
  const { waiting_mean_s: waiting, duration_mean_s: duration, completed } = activity;
  const fill = heat(longest > 0 ? (waiting ?? 0) / longest : 0);
  const facts = `waits ${formatDuration(waiting)}, takes ${formatDuration(duration)}, completed ${formatNumber(completed)}`;
  const label = isExpanded
    ? markup`<text x="${x + 10}" y="${y + 19}" text-anchor="start">${oneLine(name)}</text>`
    : drawText(name, box);
  return markup`<g><title>${oneLine(activity.name)}: ${facts}</title><rect class="shape" x="${x}" y="${y}" width="${width}" height="${height}" rx="10" style="fill:${fill}"/>${label}</g>\n`;
}

function drawBadge({ x, y, width }: Box, waiting: number | null | undefined): Markup | undefined {
  if (!waiting) return undefined;
  const text = formatDuration(waiting);
  const length = text.length * CHARACTER_WIDTH + 12;
  const centre = x + width - length / 2 + 6;
  return markup`<rect class="badge" x="${centre - length / 2}" y="${y - 11}" width="${length}" height="19" rx="9"/><text x="${centre}" y="${y + 2.5}">${text}</text>`;
}

function drawLane({ box: { x, y, width, height }, name }: Shape): Markup {
  return markup`<rect class="frame" x="${x}" y="${y}" width="${width}" height="${height}"/><text transform="translate(${x + 18} ${y + height / 2}) rotate(-90)">${oneLine(name)}</text>`;
}

/** A gateway or an event. */
function drawNode({ box, tag, name, label }: Shape): Markup {
  const radius = box.width / 2;
  const [x, y] = [box.x + radius, box.y + box.height / 2];
  const caption = drawCaption(name, label ?? { x, y: box.y + box.height + 5, width: 0, height: 0 });
  if (tag.endsWith('Gateway')) {
    const outline = markup`M${x} ${y - radius}L${x + radius} ${y}L${x} ${y + radius}L${x - radius} ${y}z`;
    return markup`<path class="shape" d="${outline}"/><text class="sign" x="${x}" y="${y + 7}">${SIGNS[tag]}</text>${caption}\n`;
  }
  const ring = (size: number): Markup =>
    markup`<circle class="shape" cx="${x}" cy="${y}" r="${size}" style="stroke-width:${tag === 'endEvent' ? 4 : 1.3}"/>`;
  const isIntermediate = tag !== 'startEvent' && tag !== 'endEvent';
  return markup`${ring(radius)}${isIntermediate && ring(Math.max(radius - 3, 0))}${caption}\n`;
}

function drawEdge({ points, name, label }: Edge): Markup {
  const line = points.map(({ x, y }) => markup`${x},${y} `);
  return markup`<polyline class="flow" points="${line}"/>${label && drawCaption(name, label)}\n`;
}

/** Draws text aligned to the top of its box. */
function drawCaption(text: string, { x, y, width }: Box): Markup {
  return drawLines(wrap(text, Math.max(width, 96)), x + width / 2, y);
}

function drawText(text: string, { x, y, width, height }: Box): Markup {
  const lines = wrap(text, width - 8);
  return drawLines(lines, x + width / 2, y + (height - lines.length * LINE_HEIGHT) / 2);
}

function drawLines(lines: readonly string[], x: number, top: number): Markup {
  return markup`${lines.map((line, index) => markup`<text x="${x}" y="${top + 11 + index * LINE_HEIGHT}">${line}</text>`)}`;
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && joined.length * CHARACTER_WIDTH <= width) {
      lines[lines.length - 1] = joined;
    } else lines.push(word);
  }
  return lines;
}
