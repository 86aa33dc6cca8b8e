import { type HistoryEvent, stringifyJson } from '@millrace/client';
import { Fragment, type ReactNode } from 'react';
import { useEvaluation } from '../decisions/use-evaluation';
import { href } from '../shell/location';
import { formatTime, shortId, toWords } from '../ui/format';
import { ElementName, InstanceLink, ProcessLink } from '../ui/labels';
import { Value } from '../values/value';
import { Actor } from './actor';
import { titleOf, toneOf } from './wording';

/** The engine's bookkeeping, which is shown only in the whole event. */
const INNER =
  /^(token|scope|chain|stage|turn|spread|(job|task|timer|call|wait|request|member|incident|subscription|condition|flow)_id)$/;

interface EventDetailProps {
  event: HistoryEvent;
  definitionId: string;
}

export function EventDetail({ event, definitionId }: EventDetailProps): ReactNode {
  const fields = Object.entries(event.data).filter(([name]) => !INNER.test(name));
  return (
    <div className={`event-detail is-${toneOf(event)}`}>
      <h3>
        <b>{titleOf(event)}</b>{' '}
        {event.element_id && <ElementName definitionId={definitionId} id={event.element_id} />}
      </h3>
      <dl className="pairs">
        <dt>Caused by</dt>
        <dd title={event.actor}>
          <Actor actor={event.actor} />
        </dd>
        {fields.map(([name, value]) => (
          <Fragment key={name}>
            <dt>{toWords(name.replace(/_id$/, ''))}</dt>
            <dd>{show(name, value)}</dd>
          </Fragment>
        ))}
      </dl>
      <details>
        <summary>The whole event</summary>
        <pre>{stringifyJson(event, 2)}</pre>
      </details>
    </div>
  );
}

function show(name: string, value: unknown): ReactNode {
  if (typeof value !== 'string') return <Value value={value} />;
  if (name.endsWith('_at')) return formatTime(value);
  switch (name) {
    case 'child_id':
    case 'parent_id':
      return <InstanceLink id={value} />;
    case 'definition_id':
      return <ProcessLink definitionId={value} />;
    case 'cluster_id':
      return <a href={href(['batches', value])}>{shortId(value)}</a>;
    case 'decision_key':
      return <a href={href(['decisions', value])}>{value}</a>;
    case 'evaluation_id':
      return <EvaluationLink id={value} />;
    default:
      return value;
  }
}

function EvaluationLink({ id }: { id: string }): ReactNode {
  const { data } = useEvaluation(id);
  if (!data) return shortId(id);
  const address = href(['decisions', data.decision_key], { version: data.version, evaluation: id });
  return <a href={address}>See the rules that matched</a>;
}
