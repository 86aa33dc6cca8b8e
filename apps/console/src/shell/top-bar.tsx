import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { useSession } from '../api/session';
import { formatCount } from '../ui/format';
import { Find } from './find';
import { href, usePlace } from './location';
import { OrgSwitch } from './org-switch';
import { HOME, SECTIONS } from './pages';
import { Shortcuts } from './shortcuts';

export function TopBar(): ReactNode {
  const [current = HOME] = usePlace().path;
  const { signOut, identity } = useSession();
  const incidents = useLive(['incident count'], (client) => client.listIncidents({ limit: 1 }));
  const total = incidents.data?.total ?? 0;

  return (
    <header className="top-bar">
      <a className="brand" href={href([])}>
        <img src="icon.svg" alt="" /> Millrace
      </a>
      <nav aria-label="Sections">
        {SECTIONS.map(({ path, label }) => (
          <a key={path} href={href([path])} aria-current={path === current ? 'page' : undefined}>
            {label}
            {path === 'incidents' && total > 0 && (
              <span className="count danger">{formatCount(total)}</span>
            )}
          </a>
        ))}
        <a href="docs">API</a>
      </nav>
      <Find />
      <OrgSwitch section={current} />
      <Shortcuts />
      {signOut && (
        <button className="quiet" onClick={signOut} title={`Signed in as ${identity.role}`}>
          Sign out
        </button>
      )}
    </header>
  );
}
