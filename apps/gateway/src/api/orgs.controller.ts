import { type api, refuse, subjects } from '@millrace/contracts';
import { isoTime, newId } from '@millrace/platform';
import { Controller } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { Refused } from '../http/problems';
import { RequestBodies } from '../http/request-bodies';
import { readTime } from '../http/time';
import { Services } from '../services';

/** How long a sandbox may stay busy at one time of its clock. */
const PATIENCE_MS = 120_000;

@Controller()
export class OrgsController {
  constructor(
    private readonly services: Services,
    private readonly bodies: RequestBodies,
  ) {}

  @Serves('getIdentity')
  getIdentity(@Input() { request }: Call<'getIdentity'>): api.Identity | undefined {
    return request.identity;
  }

  @Serves('createOrg')
  create(@Input() { caller, body }: Call<'createOrg'>): Promise<api.Org> {
    const id = body.id ?? newId();
    const org = { caller, id, name: body.name ?? id, clock: readTime('clock', body.clock) };
    return this.services.ask(subjects.createOrg, org);
  }

  @Serves('listOrgs')
  list(@Input() { request, query }: Call<'listOrgs'>): Promise<api.List<api.Org>> {
    const only = request.identity?.org_id ?? undefined;
    return this.services.ask(subjects.listOrgs, { only, page: query });
  }

  @Serves('getClock')
  async getClock(@Input() { orgId }: Call<'getClock'>): Promise<{ now: string }> {
    return { now: isoTime(await this.services.ask(subjects.getClock, { orgId })) };
  }

  @Serves('advanceClock')
  async advance(
    @Input() { caller, orgId, body, request }: Call<'advanceClock'>,
  ): Promise<{ now: string }> {
    const until = await this.services.ask(subjects.aimClock, { caller, duration: body.duration });
    this.bodies.release(request);
    let progress = { now: NaN, since: Date.now() };
    while (Date.now() - progress.since < PATIENCE_MS) {
      const { now, isSettled } = await this.services.ask(
        subjects.runClock,
        { orgId, until },
        orgId,
      );
      if (isSettled) return { now: isoTime(until) };
      if (now !== progress.now) progress = { now, since: Date.now() };
    }
    const message =
      'The org is still busy. Check that all services run, and advance by PT0S to wait on.';
    throw new Refused(refuse('unavailable', 'STILL_BUSY', message));
  }
}
