import type { EvaluationEventFields } from '../../evaluation-events';
import type { Appliers } from '../applier';
import { addBytes, sizeOfVariable } from '../sizes';
import { tokenOf } from '../tokens';
import { endWait, openWait, waitOf } from '../waits';
import { assign } from './instance';

export const evaluationAppliers: Appliers<EvaluationEventFields> = {
  EvaluationDeferred(state, event, effects) {
    const { evaluationId: id, token, elementId, key, jobId, place, answers } = event;
    const { stage, result, condition, incidentId } = event;
    const pending = { key, jobId, place, answers, stage, result, condition, incidentId };
    openWait(state, { kind: 'evaluation', id, token, elementId, ...pending }, effects);
  },

  EvaluationAnswered(state, { evaluationId }, effects) {
    const evaluation = waitOf(state, evaluationId, 'evaluation');
    if (evaluation.jobId) endWait(state, waitOf(state, evaluation.jobId), effects);
    endWait(state, evaluation, effects);
  },

  VariablesRemoved(state, { scope, names }) {
    const token = tokenOf(state, scope);
    // This turns the token's first variables into a map that can be changed.
    assign(state, token, {});
    for (const name of names) {
      addBytes(state, token, -sizeOfVariable(name, token.variables?.get(name)));
      token.variables?.delete(name);
      if (scope === undefined) state.written.delete(name);
    }
  },
};
