import type { ExpressionScope, Reference } from '@millrace/bpmn';
import type { Binding } from '@millrace/contracts';
import { evaluateCount, evaluateName } from '../step/evaluate';
import type { Step } from '../step/step';

export function bind(step: Step, reference: Reference, scope: ExpressionScope): Binding {
  const key = evaluateName(reference.key, scope);
  if (reference.versionTag) return { key, versionTag: evaluateName(reference.versionTag, scope) };
  if (reference.version === 'latest') return { key };
  if (reference.version === 'deployment') return { key, deployedWith: step.state.definitionId };
  return { key, version: evaluateCount(reference.version, scope) };
}
