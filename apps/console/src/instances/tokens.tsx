import type { Instance } from '@millrace/client';
import type { ReactNode } from 'react';
import { useModel } from '../diagram/use-model';
import { href } from '../shell/location';
import { formatCount, plural } from '../ui/format';
import { Elapsed } from '../ui/time';
import { ResolveButton } from './incident-list';
import { isRunning } from './instance-state';

const MOST = 50;

interface TokensProps {
  instance: Instance;
  /** The time that is looked at, if it is not the present. */
  at?: string;
}

/** Incidents first, then each token and why it waits. */
export function Tokens({ instance, at }: TokensProps): ReactNode {
  const { id, incidents, definition_id } = instance;
  const model = useModel(definition_id).data;
  const nameOf = (elementId: string): string => model?.nameOf(elementId) ?? elementId;
  const tokens = instance.tokens.filter(
    ({ element_id, reason }) =>
      !incidents.some((each) => each.element_id === element_id && reason.includes(each.message)),
  );
  const left = Math.max(incidents.length - MOST, 0) + Math.max(tokens.length - MOST, 0);

  if (incidents.length + tokens.length === 0) {
    const text = isRunning(instance) ? 'Between two elements.' : 'None: the instance has ended.';
    return <p className="none">{text}</p>;
  }
  return (
    <ul className="tokens">
      {incidents.slice(0, MOST).map((incident) => (
        <li key={incident.id} className="is-incident">
          <header>
            <strong>{nameOf(incident.element_id)}</strong>
            {!at && <ResolveButton id={incident.id} />}
          </header>
          <p>
            <code className="danger">{incident.code}</code> {incident.message}
          </p>
        </li>
      ))}
      {tokens.slice(0, MOST).map(({ element_id, child_id, batch_id, since, reason, ...token }) => (
        <li key={token.id}>
          <header>
            <strong>{nameOf(element_id)}</strong>
            <span className="muted" title={`Since ${since}`}>
              <Elapsed from={since} to={at} />
            </span>
          </header>
          <p>{reason}</p>
          {child_id && <a href={href(['instances', child_id])}>Open the called instance</a>}
          {batch_id && <a href={href(['batches', batch_id])}>Open its batch</a>}
          {!at && model?.kindOf(element_id) === 'User task' && (
            <a href={href(['tasks'], { instance_id: id })}>Open its task</a>
          )}
        </li>
      ))}
      {left > 0 && (
        <li className="muted">
          And {formatCount(left)} more, of {plural(instance.tokens.length, 'token')}.
        </li>
      )}
    </ul>
  );
}
