import { type ExpressionScope, textOf, type TimerTrigger } from '@millrace/bpmn';
import type { Context } from '@millrace/contracts';
import { nextOccurrence, parseSchedule, type Schedule } from '@millrace/schedule';
import type { OpenWait } from '../state/state';
import { extendCausation } from '../step/causation';
import { evaluate, failure, unsuitable } from '../step/evaluate';
import type { Step } from '../step/step';
import { eventOf, repeats, triggered } from './fire';
import { type Listener, listenerFieldsOf, type WaitOpener } from './listener';

export function scheduleOf(
  trigger: TimerTrigger,
  scope: ExpressionScope,
  timeZone: Context['timeZone'],
): Schedule {
  const zone = trigger.isInServerZone ? (timeZone?.() ?? 'UTC') : undefined;
  if (trigger.schedule && (zone ?? 'UTC') === 'UTC') return trigger.schedule;
  const value = evaluate(trigger.value, scope);
  const text = textOf(value);
  if (text === undefined) throw unsuitable(trigger.value, value, `a ${trigger.form}`);
  const schedule = parseSchedule(trigger.form, text, zone);
  if (!schedule.ok) throw failure(trigger.value, schedule.problem.message);
  return schedule.value;
}

export function timerFor(
  step: Step,
  listener: Listener,
  trigger: TimerTrigger,
  scope: ExpressionScope,
): WaitOpener | undefined {
  const { event, owner } = listener;
  const schedule = scheduleOf(trigger, scope, step.context.timeZone);
  const dueAt = nextOccurrence(schedule, step.now);
  if (dueAt === null) {
    if (event.id !== owner.elementId) return undefined;
    throw failure(trigger.value, 'All its occurrences are past, so the token would wait for ever.');
  }
  const again = trigger.form === 'cycle' && repeats(event) && { cycle: schedule, setAt: step.now };
  // A timer that is already due does not really wait, so a loop through it could run away.
  const chain = dueAt <= step.now ? extendCausation(step, owner, event.id) : undefined;
  return (timerId) => ({
    type: 'TimerSet',
    ...listenerFieldsOf(listener),
    timerId,
    dueAt,
    ...again,
    chain,
  });
}

export function fireTimer(step: Step, timer: OpenWait<'timer'>): void {
  const { id, elementId, token, trigger, cycle, setAt = 0, plannedAt = 0 } = timer;
  step.causation = timer.chain;
  step.emit({ type: 'TimerFired', elementId, timerId: id });
  // An occurrence that was rescheduled to an earlier time does not come again at its planned time.
  const after = Math.max(step.now, plannedAt);
  const dueAt = cycle && repeats(eventOf(step, timer)) ? nextOccurrence(cycle, setAt, after) : null;
  if (dueAt !== null) {
    const timerId = step.nextWaitId();
    step.emit({ type: 'TimerSet', elementId, token, trigger, timerId, dueAt, cycle, setAt });
  }
  triggered(step, timer);
}
