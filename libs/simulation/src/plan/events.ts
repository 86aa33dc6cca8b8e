/** Nothing is sent between simulated instances: what events wait for comes by chance, or never. */
import {
  constant,
  type ElementDescription,
  isScope,
  type Specific,
  type Trigger,
} from '@millrace/bpmn';
import type { Draft } from './draft';
import type { ElementPlan } from './plan';

/** A subscription that nothing but the run can satisfy. */
const BY_CHANCE: Trigger = { type: 'signal', name: constant('chance') };

export function job(): Specific<'serviceTask'>['job'] {
  return { topic: constant('work'), retries: constant(1), headers: new Map() };
}

export function passing(): Specific {
  return { kind: 'intermediateThrowEvent', triggers: [] };
}

export function rewriteStart(draft: Draft, start: ElementDescription<'startEvent'>): Specific {
  const parent = draft.element(start.parentId);
  const isHandler = parent?.kind === 'eventSubProcess';
  const isPlain = parent ? !isHandler : start === draft.start;
  if (!parent && !isPlain && draft.entryOf(start.id)?.wait) {
    draft.findings.warn(
      draft.placeOf(start),
      `Instances begin only at "${draft.start?.id}". Keep one arrival rate.`,
    );
  }
  const kept = isHandler ? keptTriggers(draft, start, true) : [];
  const triggers = isPlain || kept.length > 0 ? kept : [BY_CHANCE];
  return { kind: 'startEvent', triggers, needsAll: false, interrupts: start.interrupts };
}

export function rewriteBoundary(
  draft: Draft,
  event: ElementDescription<'boundaryEvent'>,
): Specific {
  const { id, hostId, interrupts } = event;
  const host = draft.element(hostId);
  const isListed = draft.entryOf(hostId)?.events?.some((each) => each.id === id);
  const kept = keptTriggers(draft, event, host !== undefined && isScope(host)).filter((each) => {
    if (each.type === 'cancel') return host?.kind === 'transaction';
    return each.type !== 'compensation' || (!isListed && draft.outgoingOf(id).length === 0);
  });
  const triggers = isListed || kept.length === 0 ? [...kept, BY_CHANCE] : kept;
  return { kind: 'boundaryEvent', triggers, needsAll: false, interrupts, hostId };
}

/** Those that the engine sets off by itself. `hasInside` is whether anything could throw to it. */
function keptTriggers(
  draft: Draft,
  event: ElementDescription<'startEvent' | 'boundaryEvent'>,
  hasInside: boolean,
): Trigger[] {
  return event.triggers.flatMap((trigger): Trigger | [] => {
    switch (trigger.type) {
      case 'timer':
        if (trigger.schedule || draft.canEvaluate(trigger.value)) return trigger;
        draft.findings.warn(
          draft.placeOf(event),
          'The timer has no time that can be used. Give it one such as PT30M.',
        );
        return [];
      case 'error':
      case 'cancel':
        return hasInside && event.interrupts ? withFixedCode(trigger) : [];
      case 'escalation':
        return hasInside ? withFixedCode(trigger) : [];
      case 'compensation':
        return event.kind === 'startEvent' || isAssociated(draft, event.id) ? trigger : [];
      default:
        return [];
    }
  });
}

function isAssociated({ process }: Draft, id: string): boolean {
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
  draft: Draft,
  event: ElementDescription<'intermediateCatchEvent' | 'receiveTask'>,
  plan: ElementPlan,
): Specific {
  const link = event.triggers.find(({ type }) => type === 'link');
  if (link) return { kind: 'intermediateCatchEvent', triggers: [link], needsAll: false };

  const entry = draft.entryOf(event.id);
  const clock = event.triggers.find((trigger) => trigger.type === 'timer');
  const timer = clock?.schedule;
  plan.duration = draft.drawn(entry?.wait ?? entry?.duration, event.id, 'wait');
  if (clock && !timer && !plan.duration) {
    draft.findings.warn(
      plan.place,
      'The timer has no fixed time, so it passes at once. Give it one, or a wait.',
    );
  }
  const isRacing = draft.followsEventGateway(event.id);
  if (!isRacing && !timer && !plan.duration) return passing();
  plan.wait = { timer };
  // As a step of the cluster, it is waited for together or in turn, like the tasks around it.
  if (plan.batch && !isRacing) return { kind: 'serviceTask', job: job() };
  return { kind: 'intermediateCatchEvent', triggers: [BY_CHANCE], needsAll: false };
}

export function rewriteThrow(
  draft: Draft,
  event: ElementDescription<'intermediateThrowEvent' | 'endEvent'>,
  plan: ElementPlan,
): Specific {
  const { kind } = event;
  const thrown: Trigger['type'][] = ['escalation', 'compensation'];
  if (kind === 'intermediateThrowEvent') thrown.push('link');
  else thrown.push('error', 'terminate');
  if (kind === 'endEvent' && isInTransaction(draft, event)) thrown.push('cancel');

  const triggers = event.triggers.filter(({ type }) => thrown.includes(type)).map(withFixedCode);
  // In a task-based batch nobody goes on to the end before all have done the last task.
  const takesTurn =
    kind === 'endEvent' && triggers.length === 0 && plan.batch?.execution === 'taskBased';
  return { kind, triggers, job: takesTurn ? job() : undefined };
}

function isInTransaction(draft: Draft, element: ElementDescription): boolean {
  const parent = draft.element(element.parentId);
  return parent !== undefined && (parent.kind === 'transaction' || isInTransaction(draft, parent));
}
