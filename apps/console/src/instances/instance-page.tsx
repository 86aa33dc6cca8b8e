import { ApiError, type Instance } from '@millrace/client';
import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { RecordActions } from '../erasure/record-actions';
import { useMoment } from '../history/use-moment';
import { MigrateButton } from '../repair/migrate';
import { MoveTokenButton } from '../repair/move-token';
import { RestartButton } from '../repair/restart';
import { href, usePlace } from '../shell/location';
import { plural, shortId } from '../ui/format';
import { Id, InstanceLink, ProcessLink } from '../ui/labels';
import { Loaded, LoadedPage } from '../ui/loaded';
import { Empty, Fact, Page } from '../ui/page';
import { Elapsed, Time } from '../ui/time';
import { InstanceActions } from './instance-actions';
import { InstanceState, isRunning } from './instance-state';
import { MomentView } from './moment-view';
import { QuarantinedView, QuarantineActions } from './quarantined-view';

export function InstancePage({ id }: { id: string }): ReactNode {
  const present = useLive(['instance', id], (client) => client.getInstance(id));
  const { error } = present;
  // What was loaded before must not stay in view.
  if (error instanceof ApiError && error.status === 410) {
    return (
      <Page title={shortId(id)}>
        <div className="card">
          <Empty title="This instance was erased">{error.message}</Empty>
        </div>
      </Page>
    );
  }
  return (
    <LoadedPage query={present}>
      {(instance) =>
        instance.quarantined ? (
          <QuarantinedPage instance={instance} />
        ) : (
          <InstanceView present={instance} />
        )
      }
    </LoadedPage>
  );
}

function InstanceView({ present }: { present: Instance }): ReactNode {
  const asked = Number(usePlace().params.at);
  const at = Number.isInteger(asked) && asked > 0 ? Math.min(asked, present.version) : undefined;
  const moment = useMoment(present, at);

  return (
    <Page
      title={present.business_key || shortId(present.id)}
      above={<ProcessLink definitionId={present.definition_id} />}
      tags={<InstanceState instance={present} />}
      facts={<Facts instance={present} />}
      actions={
        <>
          {isRunning(present) && <InstanceActions instance={present} />}
          {isRunning(present) && <MoveTokenButton instance={present} />}
          {isRunning(present) && <MigrateButton instance={present} />}
          <RestartButton instance={present} at={at} />
          <RecordActions instance={present} />
        </>
      }
      isWorkspace
    >
      <Loaded query={moment}>
        {(shown) => <MomentView present={present} at={at} moment={shown} />}
      </Loaded>
    </Page>
  );
}

function QuarantinedPage({ instance }: { instance: Instance }): ReactNode {
  return (
    <Page
      title={instance.business_key || shortId(instance.id)}
      above={<ProcessLink definitionId={instance.definition_id} />}
      tags={<InstanceState instance={instance} />}
      facts={<Facts instance={instance} />}
      actions={
        <>
          <QuarantineActions instance={instance} />
          <RecordActions instance={instance} />
        </>
      }
    >
      <QuarantinedView instance={instance} />
    </Page>
  );
}

function Facts({ instance }: { instance: Instance }): ReactNode {
  const { id, parent_id, target, started_at, ended_at } = instance;
  const children = useLive(['children', id], (client) =>
    client.listInstances({ parent_id: id, limit: 1 }),
  ).data?.total;
  return (
    <>
      <Fact label="Id">
        <Id id={id} />
      </Fact>
      <Fact label="Started">
        <Time at={started_at} />
      </Fact>
      <Fact label={ended_at ? 'Took' : 'Running for'}>
        <Elapsed from={started_at} to={ended_at} />
      </Fact>
      {target && <Fact label="Record">{`${target.type} ${target.id}`}</Fact>}
      {parent_id && (
        <Fact label="Called by">
          <InstanceLink id={parent_id} />
        </Fact>
      )}
      {!!children && (
        <Fact label="Called">
          <a href={href(['instances'], { parent_id: id })}>{plural(children, 'instance')}</a>
        </Fact>
      )}
    </>
  );
}
