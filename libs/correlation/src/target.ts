import {
  type Beginning,
  ok,
  type Result,
  type Target,
  targetHasInstance,
} from '@millrace/contracts';

/**
 * A process has at most one active instance for a target, across all its versions. In PostgreSQL
 * the same rule is a unique index on `instances`, which also settles concurrent starts.
 */
export interface TargetClaim {
  processKey: string;
  target: Target;
}

export type StartCommand = Beginning & { type: 'start'; definitionId: string };

/** What an instance holds from its start until it ends. Undefined if it has no target. */
export function targetClaimOf(processKey: string, target?: Target | null): TargetClaim | undefined {
  return target ? { processKey, target } : undefined;
}

/** `heldClaim` is the claim of the new instance, if an active instance holds it already. */
export function toStartCommand(
  definitionId: string,
  parameters: Beginning,
  heldClaim: TargetClaim | undefined,
): Result<StartCommand> {
  if (heldClaim) return targetHasInstance(heldClaim.processKey, heldClaim.target);
  return ok({ ...parameters, type: 'start', definitionId });
}
