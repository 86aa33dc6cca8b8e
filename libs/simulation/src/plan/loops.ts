import type { ElementDescription, Loop } from '@millrace/bpmn';
import type { PlanBuilder } from './plan-builder';

/** Keeps a loop only if the run can evaluate when it ends. */
export function loopOf(builder: PlanBuilder, activity: ElementDescription): Loop | undefined {
  const { loop } = activity;
  if (!loop) return undefined;
  if (loop.type === 'multiInstance' && builder.canEvaluate(loop.source)) {
    if (loop.completionCondition) {
      const problem = 'The completion condition is not simulated, so every round runs.';
      builder.findings.warn(builder.placeOf(activity), `${problem} Lower the count to match.`);
    }
    return { ...loop, output: undefined, completionCondition: undefined, events: [] };
  }
  if (loop.type === 'standard') {
    if (loop.condition ? builder.canEvaluate(loop.condition) : loop.maximum !== undefined) {
      return loop;
    }
  }
  const problem = 'The loop depends on data that is not drawn, so the activity runs once.';
  return builder.findings.warn(
    builder.placeOf(activity),
    `${problem} Draw it, or give a fixed count.`,
  );
}
