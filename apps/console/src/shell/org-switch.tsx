import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useContext } from 'react';
import { NowContext, useSession } from '../api/session';
import { formatTime } from '../ui/format';
import { go, href } from './location';

const MOST_ORGS = 1000;

export function OrgSwitch({ section }: { section: string }): ReactNode {
  const { client, org, identity } = useSession();
  const now = useContext(NowContext);
  const { data, refetch } = useQuery({
    queryKey: ['orgs'],
    // Uses the key's own org, so that the user can switch away from an org that does not exist.
    queryFn: async () => client.inOrg(identity.org_id ?? 'default').listOrgs({ limit: MOST_ORGS }),
  });
  const orgs = data?.items ?? [];
  const current = orgs.find(({ id }) => id === org);

  return (
    <>
      {current?.sandbox && (
        <span className="tag warning" title="A sandbox's clock stands still until it is advanced">
          Sandbox<time> · {formatTime(now)}</time>
        </span>
      )}
      <select
        aria-label="Org"
        title="Org"
        value={org}
        onFocus={() => void refetch()}
        onChange={(event) => go(href([section], { org: event.target.value }))}
      >
        {!current && <option>{org}</option>}
        {orgs.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
    </>
  );
}
