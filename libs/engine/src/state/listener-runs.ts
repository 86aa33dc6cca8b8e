/** Functions that read the tokens on which listeners run. */
import type { ListenerPoint } from '@millrace/bpmn';
import type { InstanceState, Token } from './state';

const AFTER_INTERRUPTION: readonly ListenerPoint[] = ['interruption', 'termination', 'delete'];

export function isAfterInterruption({ run }: Token): boolean {
  return run !== undefined && AFTER_INTERRUPTION.includes(run.point);
}

/** Whether the token runs the listeners of the token around it, which waits for them. */
export function isOwnRun(token: Token): boolean {
  return token.run !== undefined && token.run.point !== 'take' && !isAfterInterruption(token);
}

/** The id that a token's jobs and incidents show: for the listeners of a flow, that of the flow. */
export function placeOf({ run, flowId, elementId }: Token): string {
  return (run && flowId) ?? elementId;
}

/** The token whose local variables code sets: a listener sets those of its element. */
export function ownerOf(token: Token): Token {
  return (token.run && !isAfterInterruption(token) && token.parent) || token;
}

/** The token that runs this token's own listeners. Nothing else is inside a token at such a time. */
export function ownRunOf({ children }: Token): Token | undefined {
  const [first] = children ?? [];
  return first && isOwnRun(first) ? first : undefined;
}

/** Whether the instance only waits for listeners before it is cancelled, terminated or failed. */
export function isEnding(state: InstanceState): boolean {
  return endingSince(state) !== undefined;
}

/** The version at which the instance began to wait for those listeners. */
export function endingSince({ root }: InstanceState): number | undefined {
  const [first] = root.children ?? [];
  return first?.run?.ending && first.run.since;
}

/** Whether the token waits for listeners that come before or after the work of its element. */
export function isOutsideWork(token: Token): boolean {
  const [first] = token.children ?? [];
  const { stage, point } = first?.run ?? {};
  return (
    token.hasEnded === true ||
    point === 'afterOutputs' ||
    (stage !== undefined && stage !== 'advance')
  );
}
