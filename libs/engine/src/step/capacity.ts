/** The limit on the variables that one instance holds at a time. */
import { limits, type Variables } from '@millrace/contracts';
import { sizeOfVariables } from '../state/sizes';
import type { InstanceState, Token } from '../state/state';
import { IncidentCause } from './incident-cause';

export const INSTANCE_FULL =
  `The instance would hold more than ${limits.instanceBytes / 2 ** 20} MiB of variables. ` +
  'Set the large ones that it no longer needs to null';

export function hasRoomFor(state: InstanceState, growth: number): boolean {
  return growth <= 0 || state.heldBytes + growth <= limits.instanceBytes;
}

/** The net growth from a result. The token's local variables are freed when it leaves. */
export function growthBy(token: Token, result: Variables | undefined): number {
  return sizeOfVariables(result) - token.bytes;
}

export function requireRoom(state: InstanceState, growth: number): void {
  if (hasRoomFor(state, growth)) return;
  throw new IncidentCause('INSTANCE_TOO_LARGE', `${INSTANCE_FULL}, and resolve this incident.`);
}
