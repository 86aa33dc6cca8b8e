import { refuse, subjects } from '@millrace/contracts';
import { isoTime, newId } from '@millrace/platform';
import type { Handlers } from '../operation';
import { Refused } from '../refusals';
import { readTime } from '../time';

/** How long a sandbox may stay busy without its clock moving. */
const MAX_STALL_MS = 120_000;

export const orgHandlers = {
  getIdentity: async ({ identity }) => identity,

  createOrg: ({ caller, body }, { services }) => {
    const id = body.id ?? newId();
    const org = { caller, id, name: body.name ?? id, clock: readTime('clock', body.clock) };
    return services.call(subjects.createOrg, org);
  },

  listOrgs: ({ identity, query }, { services }) =>
    services.call(subjects.listOrgs, { only: identity.org_id ?? undefined, page: query }),

  getClock: async ({ orgId }, { services }) => ({
    now: isoTime(await services.call(subjects.getClock, { orgId })),
  }),

  advanceClock: async ({ caller, orgId, body, request }, { services }) => {
    const until = await services.call(subjects.aimClock, { caller, duration: body.duration });
    request.memory.release();
    let progress = { now: NaN, since: Date.now() };
    while (Date.now() - progress.since < MAX_STALL_MS) {
      const { now, isSettled } = await services.call(subjects.runClock, { orgId, until }, orgId);
      if (isSettled) return { now: isoTime(until) };
      if (now !== progress.now) progress = { now, since: Date.now() };
    }
    const message =
      'The org is still busy. Check that all services are running, and advance by PT0S to keep waiting.';
    throw new Refused(refuse('unavailable', 'STILL_BUSY', message));
  },
} satisfies Partial<Handlers>;
