import { subjects } from '@millrace/contracts';
import type { Handlers } from '../operation';

export const erasureHandlers = {
  eraseInstance: ({ caller, id, body }, { services }) =>
    services.call(subjects.eraseInstance, { caller, id, reason: body.reason }),

  getRetention: ({ orgId }, { services }) => services.call(subjects.getRetention, { orgId }),

  setRetention: ({ caller, orgId, body: { history, processes = {} } }, { services }) =>
    services.call(subjects.setRetention, { caller, policy: { history, processes } }, orgId),
} satisfies Partial<Handlers>;
