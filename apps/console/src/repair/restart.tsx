import type { Instance } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { go, href } from '../shell/location';
import { isRunning } from '../instances/instance-state';
import { DialogButton } from '../ui/buttons';
import { Form } from '../ui/form';
import { formatCount } from '../ui/format';
import { useVersions, VersionSelect } from './version-select';

interface RestartProps {
  instance: Instance;
  /** The event that is looked at, if it is not the present. */
  at?: number;
}

export function RestartButton(props: RestartProps): ReactNode {
  const label = props.at ? `Restart from event ${formatCount(props.at)}` : 'Restart';
  return (
    <DialogButton needs="operator" label={label} heading="Restart as a new instance">
      {() => <RestartForm {...props} />}
    </DialogButton>
  );
}

function RestartForm({ instance, at }: RestartProps): ReactNode {
  const versions = useVersions(instance.process_key).data ?? [];
  const [definitionId, setDefinitionId] = useState('');
  return (
    <Form
      submit="Start the new instance"
      needs="operator"
      act={(client) =>
        client.restartInstance(instance.id, {
          at_version: at,
          definition_id: definitionId || undefined,
        })
      }
      onDone={({ id }) => go(href(['instances', id]))}
    >
      <p>
        A new instance starts with the variables and positions that this one{' '}
        {momentOf(instance, at)}. To choose another moment, move the slider first.
      </p>
      {isRunning(instance) && <p>This instance goes on running, so the work may be done twice.</p>}
      <VersionSelect
        label="Process version"
        versions={versions}
        none="The one that it ran then"
        value={definitionId}
        onValue={setDefinitionId}
      />
    </Form>
  );
}

function momentOf(instance: Instance, at?: number): string {
  if (at) return `had after the command of event ${formatCount(at)}`;
  if (isRunning(instance)) return 'has now';
  return instance.state === 'completed' ? 'had at its beginning' : 'had before it ended';
}
