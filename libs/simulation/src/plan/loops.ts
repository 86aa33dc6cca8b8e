import type { ElementDescription, Loop } from '@millrace/bpmn';
import type { Draft } from './draft';

/** A loop stays if the run can tell when it ends. */
export function loopOf(draft: Draft, activity: ElementDescription): Loop | undefined {
  const { loop } = activity;
  if (!loop) return undefined;
  if (loop.type === 'multiInstance' && draft.canEvaluate(loop.source)) {
    if (loop.completionCondition) {
      const complaint = 'The completion condition is not simulated, so every round runs.';
      draft.findings.warn(draft.placeOf(activity), `${complaint} Lower the count to match.`);
    }
    return { ...loop, output: undefined, completionCondition: undefined, events: [] };
  }
  if (loop.type === 'standard') {
    if (loop.condition ? draft.canEvaluate(loop.condition) : loop.maximum !== undefined) {
      return loop;
    }
  }
  const complaint = 'The loop depends on data that is not drawn, so the activity runs once.';
  return draft.findings.warn(
    draft.placeOf(activity),
    `${complaint} Draw it, or give a fixed count.`,
  );
}
