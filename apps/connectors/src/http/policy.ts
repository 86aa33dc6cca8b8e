import { type Env, readCount } from '../settings';
import { type Hosts, readHosts } from './hosts';
import { Secrets } from './secrets';

/** What the operator allows. A model can only restrict it further. */
export interface HttpPolicy {
  allows: Hosts;
  secrets: Secrets;
  timeoutMs: number;
  maxBytes: number;
}

export function readHttpPolicy(env: Env): HttpPolicy {
  return {
    allows: readHosts(env, 'MILLRACE_HTTP_ALLOW'),
    secrets: Secrets.read(env),
    timeoutMs: readCount(env, 'MILLRACE_HTTP_TIMEOUT_MS', 30_000),
    maxBytes: readCount(env, 'MILLRACE_HTTP_MAX_BYTES', 1024 * 1024),
  };
}
