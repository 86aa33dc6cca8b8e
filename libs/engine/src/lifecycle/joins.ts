import type { Element, Flow, Process } from '@millrace/bpmn';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { scheduleJoinCheck } from './flows';

type Arrivals = ReadonlyMap<string, ReadonlySet<Token>>;

const NO_ARRIVALS: Arrivals = new Map();

/** The tokens that wait at an element, by the flow on which they arrived. */
export function arrivalsAt(scope: Token | undefined, element: { id: string }): Arrivals {
  return scope?.held?.get(element.id) ?? NO_ARRIVALS;
}

export function holdToken(step: Step, token: Token): undefined {
  step.emit({ type: 'TokenHeld', elementId: token.elementId, token: token.id });
  scheduleJoinCheck(step, step.parentOf(token));
  return undefined;
}

export function merge(step: Step, into: Token, others: readonly Token[]): void {
  const merged = others.map((each) => each.id);
  step.emit({ type: 'TokensMerged', elementId: into.elementId, token: into.id, merged });
}

/** The token that has waited longest on each flow, leaving out the flows in `except`. */
export function oldestOfEach(
  arrivals: Arrivals,
  except: readonly (string | undefined)[] = [],
): Token[] {
  const oldest: Token[] = [];
  for (const [flowId, [first]] of arrivals) {
    if (first && !except.includes(flowId)) oldest.push(first);
  }
  // Sorted by number, so that the order does not depend on how the index was built.
  return oldest.sort((a, b) => a.id - b.id);
}

/** Whether this token completes the activity's start quantity. If it does not, it waits. */
export function reachesStartQuantity(step: Step, token: Token, quantity: number): boolean {
  const flows = [...arrivalsAt(token.parent, { id: token.elementId }).values()];
  if (flows.reduce((total, tokens) => total + tokens.size, 1) < quantity) {
    holdToken(step, token);
    return false;
  }
  const waiting = flows.flatMap((tokens) => [...tokens]).sort((a, b) => a.id - b.id);
  merge(step, token, waiting.slice(0, quantity - 1));
  return true;
}

/**
 * The flows that an inclusive join still waits for. A flow counts if some token can reach it, and
 * that token cannot also reach a flow for which `hasArrived` is true.
 */
export function awaitedFlows(
  process: Process,
  scope: Token,
  join: Element,
  hasArrived: (flow: Flow) => boolean,
): Flow[] {
  const full = join.incoming.filter(hasArrived).map((flow) => upstreamOf(process, flow));
  const places = [...(scope.occupied?.keys() ?? [])].filter(
    (id) => !full.some((upstream) => upstream.has(id)),
  );
  return join.incoming.filter(
    (flow) => !hasArrived(flow) && places.some((id) => upstreamOf(process, flow).has(id)),
  );
}

const upstreams = new WeakMap<Flow, ReadonlySet<string>>();

/** The elements and flows from which a token can reach a flow without passing through the flow's target. */
export function upstreamOf(process: Process, flow: Flow): ReadonlySet<string> {
  const known = upstreams.get(flow);
  if (known) return known;
  const { elements } = flow.target.parent?.contents ?? process.contents;
  const links = elements.filter((each) => each.linkTarget);
  const found = new Set([flow.source]);
  for (const element of found) {
    if (element === flow.target) continue;
    for (const { source } of element.incoming) found.add(source);
    for (const link of links) if (link.linkTarget === element) found.add(link);
    if (element.host) found.add(element.host);
  }
  found.delete(flow.target);
  const flows = [...found].flatMap(({ incoming }) => incoming);
  const ids = new Set([flow, ...flows, ...found].map((each) => each.id));
  upstreams.set(flow, ids);
  return ids;
}
