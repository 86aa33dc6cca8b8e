/** Works out the scope in which each activated element starts. Nothing here changes the instance. */
import type { Element } from '@millrace/bpmn';
import { type Activation, limits, type Variables } from '@millrace/contracts';
import { isOutsideWork } from '../state/listener-runs';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import type { Faults } from './faults';
import type { Terminations } from './terminations';

export interface Placement {
  element: Element;
  variables?: Variables;
  /** An existing token. If it is a loop, the element starts as one of its iterations. */
  scope: Token;
  /** The sub-processes to create between `scope` and the element, the outermost first. */
  missing: Element[];
  /** The terminated iteration that the new token replaces. */
  repeats?: Token;
}

/** The sub-processes around an element, the outermost first. */
export function ancestorsOf({ parent }: Element): Element[] {
  return parent ? [...ancestorsOf(parent), parent] : [];
}

export function findPlacements(
  step: Step,
  requests: readonly Activation[],
  terminations: Terminations,
  faults: Faults,
): Placement[] {
  const planner = new Planner(step, terminations, faults);
  for (const request of requests) {
    planner.place(request);
    if (planner.placements.length <= limits.fanOut) continue;
    faults.add(undefined, `One modification can create at most ${limits.fanOut} tokens.`);
    break;
  }
  return planner.placements;
}

class Planner {
  readonly placements: Placement[] = [];

  constructor(
    private readonly step: Step,
    private readonly terminations: Terminations,
    private readonly faults: Faults,
  ) {}

  place({ elementId, variables, scope: scopeId = 0 }: Activation): void {
    const { process, state } = this.step;
    const element = process.elements.get(elementId);
    if (!element) {
      const message = process.flows.has(elementId)
        ? `"${elementId}" is a sequence flow. Activate the element that it leads to.`
        : `The process has no element "${elementId}".`;
      return this.faults.add(elementId, message);
    }
    const reason = whyNotActivatable(element);
    if (reason) return this.faults.add(elementId, reason);

    const scope = state.tokens.get(scopeId);
    if (!scope || this.terminations.ends(scope)) {
      return this.faults.add(elementId, `The instance would have no token ${scopeId} as a scope.`);
    }
    if (scope.role === 'loop' && scope.elementId === elementId) {
      return this.addIteration({ element, variables, scope, missing: [] });
    }
    const path = ancestorsOf(element);
    const depth = scope.role === 'process' ? 0 : path.findIndex(isElementOf(scope)) + 1;
    if (scope.role !== 'process' && (depth === 0 || !isRunningScope(scope))) {
      const message = `Token ${scopeId} is not a running sub-process that contains "${elementId}".`;
      return this.faults.add(elementId, message);
    }
    this.descend({ element, variables, scope, missing: path.slice(depth) });
  }

  /** Goes down through the sub-processes that are running. The rest will be created. */
  private descend(placement: Placement): void {
    const [next, ...rest] = placement.missing;
    if (!next) return this.placeInScope(placement);
    const { id } = placement.element;
    const instances = this.instancesOf(next, placement.scope);
    if (instances.some((each) => each.index !== undefined && this.terminations.tokens.has(each))) {
      const message =
        `"${id}" is inside an iteration of "${next.id}" that is terminated. ` +
        'To move a token within an iteration, terminate the element inside it.';
      return this.faults.add(id, message);
    }

    const running = instances.filter(
      (each) => isRunningScope(each) && !this.terminations.ends(each),
    );
    if (running.length === 0) {
      for (const scope of placement.missing) this.faults.add(id, whyNotCreatable(scope, id));
      this.placements.push(placement);
      return;
    }
    const chosen =
      running.length === 1 ? running : running.filter((each) => this.terminations.affects(each));
    if (chosen.length === 0) this.faults.add(id, describeAmbiguity(id, next, running));
    for (const scope of chosen) this.descend({ ...placement, scope, missing: rest });
  }

  /** If iterations of this very activity are terminated, each of them runs again. */
  private placeInScope(placement: Placement): void {
    const { element, scope } = placement;
    const iterations = element.loop ? this.instancesOf(element, scope) : [];
    const repeated = iterations.filter((each) => this.terminations.tokens.has(each));
    if (repeated.length === 0) this.placements.push(placement);
    for (const repeats of repeated) {
      if (this.placements.length > limits.fanOut) return;
      this.placements.push({ ...placement, scope: this.step.parentOf(repeats), repeats });
    }
  }

  private addIteration(placement: Placement): void {
    const { id, loop } = placement.element;
    const { started = 0, total = Infinity } = placement.scope.loop ?? {};
    if (loop?.type !== 'multiInstance' || loop.isSequential) {
      this.faults.add(id, `"${id}" runs one iteration at a time, so none can be added to it.`);
    } else if (started < total || !placement.scope.children?.size) {
      this.faults.add(id, `"${id}" is starting or ending, so no inner instance can be added now.`);
    } else {
      this.placements.push(placement);
    }
  }

  /** The tokens of an element in a scope. For a loop that stays, these are its iterations. */
  private instancesOf(element: Element, scope: Token): Token[] {
    return [...(scope.children ?? [])].flatMap((child) => {
      if (this.terminations.tokens.has(child) && child.role !== 'element') return [];
      if (child.role === 'listener') return [];
      if (child.role === 'compensation') return this.instancesOf(element, child);
      if (child.elementId === element.id) {
        return child.role === 'loop' ? [...(child.children ?? [])] : [child];
      }
      // A compensation handler runs inside the event that threw the compensation.
      const isThrower = element.isForCompensation && child.children?.size === 1;
      return isThrower && child.role === 'element' ? this.instancesOf(element, child) : [];
    });
  }
}

function isElementOf(token: Token): (element: Element) => boolean {
  return ({ id }) => id === token.elementId;
}

/** A sub-process without tokens has not started yet, or has already ended. */
function isRunningScope(token: Token): boolean {
  return token.role === 'element' && (token.children?.size ?? 0) > 0 && !isOutsideWork(token);
}

function whyNotActivatable(element: Element): string | undefined {
  const { id, kind, incoming } = element;
  if (kind === 'startEvent' || kind === 'boundaryEvent') {
    const what = kind === 'startEvent' ? 'start' : 'boundary';
    return `"${id}" is a ${what} event. Activate the element after it.`;
  }
  const gateway = incoming.find(({ source }) => source.kind === 'eventBasedGateway')?.source;
  if (gateway) {
    return `"${id}" follows the event-based gateway "${gateway.id}". Activate the gateway, or the element after "${id}".`;
  }
  if (isCompensationHandler(element)) {
    return `"${id}" is a compensation handler. Activate an event that throws the compensation.`;
  }
  return undefined;
}

function whyNotCreatable(scope: Element, elementId: string): string | undefined {
  const inside = `"${elementId}" is inside "${scope.id}", which`;
  if (scope.loop) return `${inside} repeats and is not running. Activate "${scope.id}" instead.`;
  if (scope.batch) {
    return `${inside} is a batch activity and is not running. Activate "${scope.id}" instead.`;
  }
  if (isCompensationHandler(scope)) {
    return `${inside} is a compensation handler and is not running.`;
  }
  return undefined;
}

export function isCompensationHandler(element: Element): boolean {
  return element.isForCompensation || element.parent?.compensationHandler === element;
}

const SHOWN_TOKENS = 10;

function describeAmbiguity(elementId: string, scope: Element, running: Token[]): string {
  const shown = running.slice(0, SHOWN_TOKENS).map(({ id }) => id);
  const numbers = running.length > SHOWN_TOKENS ? [...shown, '…'] : shown;
  return (
    `"${elementId}" is inside "${scope.id}", which runs ${running.length} times. ` +
    `Give one of its tokens as the scope: ${numbers.join(', ')}.`
  );
}
