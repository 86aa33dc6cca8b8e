import type { Instance } from '@millrace/client';
import { type ReactNode, useMemo } from 'react';
import { useLive } from '../api/queries';
import { Diagram } from '../diagram/diagram';
import { EventDetail } from '../history/event-detail';
import { EventList } from '../history/event-list';
import { marksAt } from '../history/path';
import { Timeline } from '../history/timeline';
import { type Moment, useMoment } from '../history/use-moment';
import { href, setParams, usePlace } from '../shell/location';
import { formatCount, plural, shortId } from '../ui/format';
import { Id, InstanceLink, ProcessLink } from '../ui/labels';
import { Fact, Page, Panel } from '../ui/page';
import { Loaded } from '../ui/problem';
import { Elapsed, Time } from '../ui/time';
import { VariableList } from '../values/variables';
import { EditVariable, InstanceActions } from './instance-actions';
import { InstanceState, isRunning } from './instance-state';
import { Tokens } from './tokens';

export function InstancePage({ id }: { id: string }): ReactNode {
  const present = useLive(['instance', id], (client) => client.getInstance(id));
  return <Loaded query={present}>{(instance) => <InstanceView present={instance} />}</Loaded>;
}

function travel(version?: number): void {
  setParams({ at: version });
}

function InstanceView({ present }: { present: Instance }): ReactNode {
  const asked = Number(usePlace().params.at);
  const at = Number.isInteger(asked) && asked > 0 ? Math.min(asked, present.version) : undefined;
  const moment = useMoment(present, at);

  return (
    <Page
      title={present.business_key ?? shortId(present.id)}
      above={<ProcessLink definitionId={present.definition_id} />}
      tags={<InstanceState instance={present} />}
      facts={<Facts instance={present} />}
      actions={isRunning(present) && <InstanceActions instance={present} />}
      isWorkspace
    >
      <Loaded query={moment}>
        {(shown) => <MomentView present={present} at={at} moment={shown} />}
      </Loaded>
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

interface MomentViewProps {
  present: Instance;
  /** Where the slider stands. `moment` follows as fast as the server answers. */
  at?: number;
  moment: Moment;
}

function MomentView({ present, at, moment }: MomentViewProps): ReactNode {
  const { instance, before, event, events, isPast } = moment;
  const marks = useMemo(() => marksAt(instance, events), [instance, events]);
  const firstLoaded = events[0]?.version ?? 1;
  const isEditable = !isPast && isRunning(instance);

  /** To the element's next event, and round again from its first. */
  function visit(elementId?: string): void {
    const own = events.filter(({ element_id }) => elementId && element_id === elementId);
    const next = own.find(({ version }) => version > instance.version) ?? own[0];
    if (next) travel(next.version);
  }

  return (
    <div className="instance">
      <div className={isPast ? 'card stage is-past' : 'card stage'}>
        <Diagram
          definitionId={instance.definition_id}
          processKey={instance.process_key}
          marks={marks}
          selected={isPast ? event.element_id : undefined}
          onSelect={visit}
        >
          {isPast && (
            <span className="tag warning">As it was at event {formatCount(event.version)}</span>
          )}
          {firstLoaded > 1 && (
            <span className="tag">Path since event {formatCount(firstLoaded)}</span>
          )}
        </Diagram>
        <Timeline present={present} at={at} moment={moment} onTravel={travel} />
      </div>
      <Panel title="Tokens">
        <Tokens instance={instance} at={isPast ? event.at : undefined} />
      </Panel>
      <Panel title="Variables">
        <VariableList
          variables={instance.variables}
          before={before}
          tool={(name) => isEditable && <EditVariable instance={instance} name={name} />}
        />
      </Panel>
      <Panel title="Event" tools={<span className="muted">{formatCount(event.version)}</span>}>
        <EventDetail event={event} definitionId={instance.definition_id} />
      </Panel>
      <Panel
        title="History"
        className="history"
        tools={<span className="muted">{plural(present.version, 'event')}</span>}
      >
        <EventList moment={moment} total={present.version} onTravel={travel} />
      </Panel>
    </div>
  );
}
