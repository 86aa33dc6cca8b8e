import { Handles } from '@millrace/bus';
import { ok, type Reply, type Request, subjects } from '@millrace/contracts';
import { Database, findAwaited } from '@millrace/store';
import { Controller } from '@nestjs/common';

/** Answers the one check that a gateway makes for all its long polls. */
@Controller()
export class PollsController {
  constructor(private readonly database: Database) {}

  @Handles(subjects.checkAwaited)
  async check(awaited: Request<'checkAwaited'>): Reply<'checkAwaited'> {
    return ok(await findAwaited(this.database, awaited, Date.now()));
  }
}
