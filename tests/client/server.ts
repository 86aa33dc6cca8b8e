import { Client } from '@millrace/client';
import type { Env } from '../support/processes';
import { type SharedSystem, useSharedSystem } from '../support/shared-system';
import { useSystem } from '../support/system';

function clientsOf(system: SharedSystem, key = '') {
  const client = () => new Client({ url: system.url, key, org: '' });
  return {
    client,
    newOrg: async (org = {}) => client().inOrg((await client().createOrg(org)).id),
  };
}

/** A new server for the tests of a file, as the SDK sees it. */
export function useServer(env: Env = {}) {
  return clientsOf(useSystem({ env }), env.MILLRACE_ADMIN_KEY);
}

/** The server that files share. Each test must work in an org of its own. */
export function useSharedServer() {
  const { newOrg } = clientsOf(useSharedSystem());
  return { newOrg };
}
