import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { NowContext } from '../api/session';
import { QuarantineNotice } from '../instances/quarantine-notice';
import { DeployZone } from '../processes/deploy';
import { Boundary } from '../ui/boundary';
import { Notices } from '../ui/notices';
import { usePlace } from './location';
import { OutOfDate } from './out-of-date';
import { CurrentPage } from './pages';
import { TopBar } from './top-bar';

/** A server that hangs fails no request, so the cheapest one is given a limit. */
const CLOCK_TIMEOUT_MS = 10_000;

export function Frame(): ReactNode {
  const { path } = usePlace();
  const clock = useLive(['clock'], (client) =>
    client.getClock({ signal: AbortSignal.timeout(CLOCK_TIMEOUT_MS) }),
  );
  const now = clock.data ? Date.parse(clock.data.now) : Date.now();

  return (
    <NowContext value={now}>
      <DeployZone>
        <TopBar />
        <OutOfDate />
        <QuarantineNotice />
        <Boundary key={JSON.stringify(path)}>
          <CurrentPage path={path} />
        </Boundary>
        <Notices />
      </DeployZone>
    </NowContext>
  );
}
