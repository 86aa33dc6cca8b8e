import { readSigningKey, type SigningKey } from '@millrace/audit';
import { Injectable } from '@nestjs/common';

@Injectable()
export class Signing {
  /** Undefined unless `MILLRACE_SIGNING_KEY` is set. */
  readonly key: SigningKey | undefined;

  constructor() {
    const key = readSigningKey(process.env);
    if (!key.ok) throw new Error(key.problem.message);
    this.key = key.value;
  }
}
