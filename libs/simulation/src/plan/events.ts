/** Simulated instances send each other nothing. An event occurs by a random draw, or never. */
import {
  constant,
  type ElementDescription,
  isScope,
  type Specific,
  type Trigger,
} from '@millrace/bpmn';
import type { PlanBuilder } from './plan-builder';
import type { ElementPlan } from './plan';

/** A subscription that only the simulation run can trigger. */
const RANDOM_TRIGGER: Trigger = { type: 'signal', name: constant('chance') };

export function job(): Specific<'serviceTask'>['job'] {
  return { topic: constant('work'), retries: constant(1), headers: new Map() };
}

export function passThrough(): Specific {
  return { kind: 'intermediateThrowEvent', triggers: [] };
}

export function rewriteStart(
  builder: PlanBuilder,
  start: ElementDescription<'startEvent'>,
): Specific {
  const parent = builder.element(start.parentId);
  const isHandler = parent?.kind === 'eventSubProcess';
  const isPlain = parent ? !isHandler : start === builder.start;
  if (!parent && !isPlain && builder.entryOf(start.id)?.wait) {
    builder.findings.warn(
      builder.placeOf(start),
      `Instances begin only at "${builder.start?.id}". Keep one arrival rate.`,
    );
  }
  const kept = isHandler ? keptTriggers(builder, start, true) : [];
  const triggers = isPlain || kept.length > 0 ? kept : [RANDOM_TRIGGER];
  return { kind: 'startEvent', triggers, needsAll: false, interrupts: start.interrupts };
}

export function rewriteBoundary(
  builder: PlanBuilder,
  event: ElementDescription<'boundaryEvent'>,
): Specific {
  const { id, hostId, interrupts } = event;
  const host = builder.element(hostId);
  const isListed = builder.entryOf(hostId)?.events?.some((each) => each.id === id);
  const kept = keptTriggers(builder, event, host !== undefined && isScope(host)).filter((each) => {
    if (each.type === 'cancel') return host?.kind === 'transaction';
    return each.type !== 'compensation' || (!isListed && builder.outgoingOf(id).length === 0);
  });
  const triggers = isListed || kept.length === 0 ? [...kept, RANDOM_TRIGGER] : kept;
  return { kind: 'boundaryEvent', triggers, needsAll: false, interrupts, hostId };
}

/**
 * The triggers that the engine fires by itself. `hasInside` tells whether the event's scope
 * contains elements that could throw to it.
 */
function keptTriggers(
  builder: PlanBuilder,
  event: ElementDescription<'startEvent' | 'boundaryEvent'>,
  hasInside: boolean,
): Trigger[] {
  return event.triggers.flatMap((trigger): Trigger | [] => {
    switch (trigger.type) {
      case 'timer':
        if (trigger.schedule || builder.canEvaluate(trigger.value)) return trigger;
        builder.findings.warn(
          builder.placeOf(event),
          'The timer has no time that can be used. Give it one such as PT30M.',
        );
        return [];
      case 'error':
      case 'cancel':
        return hasInside && event.interrupts ? withFixedCode(trigger) : [];
      case 'escalation':
        return hasInside ? withFixedCode(trigger) : [];
      case 'compensation':
        return event.kind === 'startEvent' || isAssociated(builder, event.id) ? trigger : [];
      default:
        return [];
    }
  });
}

function isAssociated({ process }: PlanBuilder, id: string): boolean {
  return process.associations.some(({ sourceId, targetId }) => sourceId === id || targetId === id);
}

function withFixedCode(trigger: Trigger): Trigger {
  if (trigger.type !== 'error' && trigger.type !== 'escalation') return trigger;
  return {
    type: trigger.type,
    code: trigger.code?.constant === undefined ? undefined : trigger.code,
  };
}

export function rewriteCatch(
  builder: PlanBuilder,
  event: ElementDescription,
  plan: ElementPlan,
): Specific {
  const triggers = 'triggers' in event ? event.triggers : [];
  const link = triggers.find(({ type }) => type === 'link');
  if (link) return { kind: 'intermediateCatchEvent', triggers: [link], needsAll: false };

  const entry = builder.entryOf(event.id);
  const clock = triggers.find((trigger) => trigger.type === 'timer');
  const timer = clock?.schedule;
  plan.duration = builder.drawn(entry?.wait ?? entry?.duration, event.id, 'wait');
  if (clock && !timer && !plan.duration) {
    builder.findings.warn(
      plan.place,
      'The timer has no fixed time, so it passes at once. Give it one, or a wait.',
    );
  }
  const isRacing = builder.followsEventGateway(event.id);
  if (!isRacing && !timer && !plan.duration) return passThrough();
  plan.wait = { timer };
  // Inside a batch the wait becomes a job, so members wait together or in turn, as for tasks.
  if (plan.batch && !isRacing) return { kind: 'serviceTask', job: job() };
  return { kind: 'intermediateCatchEvent', triggers: [RANDOM_TRIGGER], needsAll: false };
}

export function rewriteThrow(
  builder: PlanBuilder,
  event: ElementDescription<'intermediateThrowEvent' | 'endEvent'>,
  plan: ElementPlan,
): Specific {
  const { kind } = event;
  const thrown: Trigger['type'][] = ['escalation', 'compensation'];
  if (kind === 'intermediateThrowEvent') thrown.push('link');
  else thrown.push('error', 'terminate');
  if (kind === 'endEvent' && isInTransaction(builder, event)) thrown.push('cancel');

  const triggers = event.triggers.filter(({ type }) => thrown.includes(type)).map(withFixedCode);
  // In a task-based batch, no member reaches the end event before all have done the last task.
  const takesTurn =
    kind === 'endEvent' && triggers.length === 0 && plan.batch?.execution === 'taskBased';
  return { kind, triggers, job: takesTurn ? job() : undefined };
}

function isInTransaction(builder: PlanBuilder, element: ElementDescription): boolean {
  const parent = builder.element(element.parentId);
  return (
    parent !== undefined && (parent.kind === 'transaction' || isInTransaction(builder, parent))
  );
}
