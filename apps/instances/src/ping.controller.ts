import { Handles } from '@millrace/bus';
import { type Reply, subjects } from '@millrace/contracts';
import { answerPing } from '@millrace/platform';
import { Database } from '@millrace/store';
import { Controller } from '@nestjs/common';

/** Answers a gateway's readiness check, for all the services of this process. */
@Controller()
export class PingController {
  constructor(private readonly database: Database) {}

  @Handles(subjects.ping)
  ping(): Reply<'ping'> {
    return answerPing(this.database);
  }
}
