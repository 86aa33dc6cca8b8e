import type { Dispatch, InstanceCommand, Json, Result } from '@millrace/contracts';

interface DecisionAnswer {
  evaluationId?: string;
  result?: Json;
  outputName?: string;
  isOneHit?: boolean;
  error?: string;
}

/** The command that a host sends back to the sender of a dispatch once it has the result. */
export function followUp(dispatch: Dispatch, result: Result<unknown>): InstanceCommand | undefined {
  if (dispatch.to === 'process') {
    const { parent } = dispatch.beginning;
    if (result.ok || !parent) return undefined;
    return { type: 'callRefused', callId: parent.callId, message: result.problem.message };
  }
  if (dispatch.to !== 'decision') return undefined;

  const { requestId, chain } = dispatch;
  const type = 'decisionEvaluated';
  if (!result.ok) return { type, requestId, error: result.problem.message, chain };
  const {
    evaluationId,
    result: value,
    outputName,
    isOneHit,
    error,
  } = result.value as DecisionAnswer;
  return { type, requestId, evaluationId, result: value, outputName, isOneHit, error, chain };
}
