import {
  type CatchingElement,
  type ExpressionScope,
  openersOf,
  type Process,
  type Trigger,
} from '@millrace/bpmn';
import type { Schedule } from '@millrace/schedule';
import { evaluateName } from '../step/evaluate';
import { Obstacle } from '../step/obstacle';
import { scheduleOf } from '../triggers/timer';

export interface StartTrigger {
  /** To be given back as `startEventId`. */
  elementId: string;
  topic: 'signal' | 'message' | 'record' | 'timer';
  /** The name of the signal or message, the type of the record, or the timer as it is written. */
  name: string;
  schedule?: Schedule;
}

/** What a host must listen for, or schedule, while this is the latest version of its process. */
export function startTriggers(process: Process, deployedAt: number): StartTrigger[] {
  const scope = { instanceId: '', now: deployedAt, get: () => undefined };
  return process.triggeredStarts.flatMap((event) =>
    openersOf(event).flatMap((trigger) => {
      try {
        return startTriggerOf(event, trigger, scope) ?? [];
      } catch (error) {
        // It gave a value when it was checked, so it fails only for this one time of deployment.
        if (error instanceof Obstacle) return [];
        throw error;
      }
    }),
  );
}

/** A parallel multiple event must learn which of its triggers it need not wait for. */
export function startIdOf(event: CatchingElement, trigger: Trigger): string {
  return event.needsAll ? `${event.id}#${event.triggers.indexOf(trigger)}` : event.id;
}

function startTriggerOf(
  event: CatchingElement,
  trigger: Trigger,
  scope: ExpressionScope,
): StartTrigger | undefined {
  const elementId = startIdOf(event, trigger);
  switch (trigger.type) {
    case 'signal':
    case 'message':
      return { elementId, topic: trigger.type, name: evaluateName(trigger.name, scope) };
    case 'timer': {
      const name = trigger.value.text.slice(0, 100);
      return { elementId, topic: 'timer', name, schedule: scheduleOf(trigger, scope) };
    }
    default: {
      const records = event.kind === 'startEvent' ? event.records : undefined;
      return records && { elementId, topic: 'record', name: records.type };
    }
  }
}
