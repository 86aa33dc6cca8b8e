import { Client } from '@millrace/client';
import type { Env } from '../support/processes';
import { useSystem } from '../support/system';

/** One server for the tests of a file, as the SDK sees it. */
export function useServer(env: Env = {}) {
  const system = useSystem({ env });
  const client = () => new Client({ url: system.url, key: env.MILLRACE_ADMIN_KEY ?? '', org: '' });
  return {
    client,
    newOrg: async (org = {}) => client().inOrg((await client().createOrg(org)).id),
  };
}
