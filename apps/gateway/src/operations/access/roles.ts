import { api, ok, refuse, type Result } from '@millrace/contracts';

export function requireRole(identity: api.Identity, needed: api.Route['role']): Result<null> {
  // Only the admin key belongs to no org. So does every caller if no keys are in use.
  if (identity.org_id === null) return ok(null);
  if (needed === 'root') {
    return refuse('forbidden', 'ROLE_TOO_LOW', 'Only the admin key may do this.');
  }
  if (api.roles.indexOf(identity.role) >= api.roles.indexOf(needed)) return ok(null);
  const message = `This needs the role ${needed}, and the key has ${identity.role}.`;
  return refuse('forbidden', 'ROLE_TOO_LOW', message);
}
