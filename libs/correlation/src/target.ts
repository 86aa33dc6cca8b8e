import {
  type Json,
  ok,
  type Result,
  type StartParameters,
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

export type StartCommand = StartParameters & { type: 'start'; definitionId: string };

/** What an instance holds from its start until it ends. Undefined if it has no target. */
export function targetClaimOf(processKey: string, target?: Target | null): TargetClaim | undefined {
  return target ? { processKey, target } : undefined;
}

/** `heldClaim` is the claim of the new instance, if an active instance holds it already. */
export function toStartCommand(
  definitionId: string,
  parameters: StartParameters,
  heldClaim: TargetClaim | undefined,
): Result<StartCommand> {
  if (heldClaim) return targetHasInstance(heldClaim.processKey, heldClaim.target);
  return ok({ ...parameters, type: 'start', definitionId });
}

/** For a start by hand that names a target without its data: the record to look up. */
export function missingRecordOf({
  target,
  startEventId,
  variables,
}: StartParameters): Target | undefined {
  return startEventId === undefined && variables?.record === undefined ? target : undefined;
}

/** `reported` is the data of the record's last report, if there was one. */
export function withRecord(
  parameters: StartParameters,
  reported: Json | undefined,
): StartParameters {
  if (reported === undefined) return parameters;
  return { ...parameters, variables: { record: reported, ...parameters.variables } };
}
