import { ApiError } from '@millrace/client';
import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { NowContext } from '../api/session';
import { DeployZone } from '../processes/deploy';
import { Boundary } from '../ui/boundary';
import { Notices } from '../ui/notices';
import { usePlace } from './location';
import { CurrentPage } from './pages';
import { TopBar } from './top-bar';

export function Frame(): ReactNode {
  const { path } = usePlace();
  const clock = useLive(['clock'], (client) => client.readClock());
  const now = clock.data ? Date.parse(clock.data.now) : Date.now();
  const isCutOff = clock.isError && !(clock.error instanceof ApiError && clock.error.status < 500);

  return (
    <NowContext value={now}>
      <DeployZone>
        <TopBar />
        {isCutOff && (
          <p className="cut-off" role="alert">
            The server does not answer, so this page may be out of date. Trying again…
          </p>
        )}
        <Boundary key={JSON.stringify(path)}>
          <CurrentPage path={path} />
        </Boundary>
        <Notices />
      </DeployZone>
    </NowContext>
  );
}
