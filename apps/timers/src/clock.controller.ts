import { Handles } from '@millrace/bus';
import { ok, type Reply, type Request, subjects } from '@millrace/contracts';
import { Clocks } from '@millrace/store';
import { Controller } from '@nestjs/common';
import { SandboxClock } from './sandbox-clock';

@Controller()
export class ClockController {
  constructor(
    private readonly clocks: Clocks,
    private readonly sandbox: SandboxClock,
  ) {}

  @Handles(subjects.getClock)
  async read({ orgId }: Request<'getClock'>): Reply<'getClock'> {
    return ok(await this.clocks.now(orgId));
  }

  @Handles(subjects.aimClock)
  setTarget({ caller, duration }: Request<'aimClock'>): Reply<'aimClock'> {
    return this.sandbox.setTarget(caller, duration);
  }

  @Handles(subjects.runClock)
  async run({ orgId, until }: Request<'runClock'>): Reply<'runClock'> {
    return ok(await this.sandbox.run(orgId, until));
  }
}
