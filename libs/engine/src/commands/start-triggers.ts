import {
  type CatchingElement,
  type ExpressionScope,
  instantiatingTriggersOf,
  type Process,
  type Trigger,
} from '@millrace/bpmn';
import type { Context } from '@millrace/contracts';
import type { Schedule } from '@millrace/schedule';
import { truncate } from '@millrace/text';
import { evaluateName } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import { scheduleOf } from '../triggers/timer';

export interface StartTrigger {
  /** The host passes this back as `startEventId`. */
  elementId: string;
  topic: 'signal' | 'message' | 'record' | 'timer';
  /** The name of the signal or message, the type of the record, or the timer as it is written. */
  name: string;
  schedule?: Schedule;
}

/** What a host must listen for, or schedule, while this is the latest version of its process. */
export function startTriggers(
  process: Process,
  deployedAt: number,
  timeZone?: Context['timeZone'],
): StartTrigger[] {
  const scope = { instanceId: '', now: deployedAt, get: () => undefined };
  return process.triggeredStarts.flatMap((event) =>
    instantiatingTriggersOf(event).flatMap((trigger) => {
      try {
        return startTriggerOf(event, trigger, scope, timeZone) ?? [];
      } catch (error) {
        // The expression passed validation, so it fails only for this particular deployment time.
        if (error instanceof IncidentCause) return [];
        throw error;
      }
    }),
  );
}

/** For a parallel multiple event, the id also says which trigger has already occurred. */
export function startIdOf(event: CatchingElement, trigger: Trigger): string {
  return event.needsAll ? `${event.id}#${event.triggers.indexOf(trigger)}` : event.id;
}

function startTriggerOf(
  event: CatchingElement,
  trigger: Trigger,
  scope: ExpressionScope,
  timeZone: Context['timeZone'],
): StartTrigger | undefined {
  const elementId = startIdOf(event, trigger);
  switch (trigger.type) {
    case 'signal':
    case 'message':
      return { elementId, topic: trigger.type, name: evaluateName(trigger.name, scope) };
    case 'timer': {
      const name = truncate(trigger.value.text, 100);
      return { elementId, topic: 'timer', name, schedule: scheduleOf(trigger, scope, timeZone) };
    }
    default: {
      const records = event.kind === 'startEvent' ? event.records : undefined;
      return records && { elementId, topic: 'record', name: records.type };
    }
  }
}
