import type { ProcessDefinition } from '@millrace/client';
import { type ReactNode, useMemo } from 'react';
import { useLive } from '../api/queries';
import { Diagram } from '../diagram/diagram';
import { IncidentList } from '../instances/incident-list';
import { InstanceList } from '../instances/instance-list';
import { RetireButton } from '../repair/retire';
import { TimerList } from '../repair/timers';
import { href, setParams, usePlace } from '../shell/location';
import { Choice } from '../ui/filters';
import { formatCount, formatDuration, toWords } from '../ui/format';
import { ElementName } from '../ui/labels';
import { LoadedPage } from '../ui/loaded';
import { Fact, Page, Tabs } from '../ui/page';
import { Time } from '../ui/time';
import { Elements } from './elements';
import { StartButton } from './start';
import {
  countMarks,
  type ElementStatistics,
  heatMarks,
  longestMean,
  useStatistics,
} from './statistics';
import { OtherVersions, Versions } from './versions';

const NO_ELEMENTS: ElementStatistics[] = [];

/** `id` is a definition's, or a key, which stands for its latest version and all its instances. */
export function ProcessPage({ id }: { id: string }): ReactNode {
  const process = useLive(['process', id], (client) => client.getProcess(id));
  return (
    <LoadedPage query={process}>
      {(found) => <Process key={found.id} process={found} isByKey={found.id !== id} />}
    </LoadedPage>
  );
}

interface ProcessProps {
  process: ProcessDefinition;
  isByKey: boolean;
}

function Process({ process, isByKey }: ProcessProps): ReactNode {
  const { id, key, name, version, version_tag, start_timers } = process;
  const { tab = 'instances', show, element } = usePlace().params;
  const statistics = useStatistics(id).data;
  const elements = statistics?.elements ?? NO_ELEMENTS;
  const isHeat = show === 'durations';
  const marks = useMemo(() => (isHeat ? heatMarks : countMarks)(elements), [isHeat, elements]);
  const incidents = elements.reduce((sum, each) => sum + each.incidents, 0);

  function select(elementId?: string): void {
    if (elementId === element) return;
    setParams({
      element: elementId,
      cursor: undefined,
      tab: tab === 'incidents' ? tab : 'elements',
    });
  }

  const facts = (
    <>
      <Fact label="Key">
        <code>{key}</code>
      </Fact>
      {Object.entries(statistics?.instances ?? {}).map(([state, count]) => (
        <Fact key={state} label={toWords(state)}>
          {formatCount(count)}
        </Fact>
      ))}
      <OtherVersions process={process} />
      {start_timers.map(({ element_id, next_at }) => (
        <Fact key={element_id} label="Next start">
          {next_at ? <Time at={next_at} /> : 'none'} (
          <ElementName definitionId={id} id={element_id} />)
        </Fact>
      ))}
    </>
  );

  return (
    <Page
      title={name || key}
      above={<a href={href(['processes'])}>Processes</a>}
      tags={
        <span className="tag">
          {[
            `Version ${version}`,
            version_tag,
            process.dialect !== 'millrace' && process.dialect,
            process.retired_at && 'retired',
          ]
            .filter(Boolean)
            .join(' · ')}
        </span>
      }
      facts={facts}
      actions={
        <>
          <RetireButton process={process} />
          {!process.retired_at && <StartButton process={process} isPrimary />}
        </>
      }
      isWorkspace
    >
      <div className="card process-diagram">
        <Diagram
          definitionId={id}
          processKey={key}
          marks={marks}
          selected={element}
          onSelect={select}
        >
          <Choice
            name="show"
            label="Show on the diagram"
            choices={[
              ['', 'Tokens'],
              ['durations', 'Durations'],
            ]}
          />
          {!statistics && <span className="loading">The counts have not come yet.</span>}
          {statistics && isHeat && <HeatScale longest={longestMean(elements)} />}
        </Diagram>
      </div>
      <div className="card process-lists">
        <Tabs
          current={tab}
          tabs={[
            { id: 'instances', label: 'Instances' },
            { id: 'incidents', label: 'Incidents', count: incidents },
            { id: 'elements', label: 'Elements' },
            { id: 'timers', label: 'Timers' },
            { id: 'versions', label: 'Versions' },
          ]}
        />
        {tab === 'instances' && (
          <InstanceList of={isByKey ? { process_key: key } : { definition_id: id }} />
        )}
        {tab === 'incidents' && <IncidentList definitionId={id} />}
        {tab === 'elements' && <Elements definitionId={id} />}
        {tab === 'timers' && <TimerList of={{ definition_id: id }} />}
        {tab === 'versions' && <Versions process={process} />}
      </div>
    </Page>
  );
}

function HeatScale({ longest }: { longest: number }): ReactNode {
  if (longest === 0) return <span className="muted">No completed element has taken any time.</span>;
  return (
    <span className="heat-scale">
      Mean time: 0 <i /> {formatDuration(longest)}
    </span>
  );
}
