import type { Instance } from '@millrace/client';
import type { ReactNode } from 'react';
import { EventDetail } from '../history/event-detail';
import { EventList } from '../history/event-list';
import { MomentDiagram } from '../history/moment-diagram';
import { Timeline } from '../history/timeline';
import type { Moment } from '../history/use-moment';
import { LocalVariablesButton } from '../repair/local-variables';
import { TimersButton } from '../repair/timers';
import { setParams } from '../shell/location';
import { formatCount, plural } from '../ui/format';
import { Panel } from '../ui/page';
import { VariableList } from '../values/variables';
import { EditVariable } from './instance-actions';
import { isRunning } from './instance-state';
import { Tokens } from './tokens';

interface MomentViewProps {
  present: Instance;
  /** The slider's position. `moment` follows it as fast as the server responds. */
  at?: number;
  moment: Moment;
}

function travel(version?: number): void {
  setParams({ at: version });
}

/** All of an instance's page that follows the slider. */
export function MomentView({ present, at, moment }: MomentViewProps): ReactNode {
  const { instance, before, event, isPast } = moment;
  const isEditable = !isPast && isRunning(instance);

  return (
    <div className="instance">
      <div className={isPast ? 'card stage is-past' : 'card stage'}>
        <MomentDiagram moment={moment} onTravel={travel} />
        <Timeline present={present} at={at} moment={moment} onTravel={travel} />
      </div>
      <Panel
        title="Tokens"
        tools={
          isEditable && (
            <div className="repair-tools">
              <TimersButton instanceId={instance.id} />
              <LocalVariablesButton instance={instance} />
            </div>
          )
        }
      >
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
