import type { ProcessDefinition } from '@millrace/client';
import type { ReactNode } from 'react';
import { ActionButton, DialogButton } from '../ui/buttons';
import { Form } from '../ui/form';
import { plural } from '../ui/format';
import { useVersions } from './version-select';

interface RetireProps {
  process: ProcessDefinition;
  className?: string;
}

export function RetireButton({ process, className }: RetireProps): ReactNode {
  const { id, version, retired_at } = process;
  if (retired_at) {
    return (
      <ActionButton
        needs="operator"
        className={className}
        act={(client) => client.reinstateProcess(id)}
        done={`Version ${version} can start instances again.`}
      >
        Reinstate
      </ActionButton>
    );
  }
  return (
    <DialogButton
      needs="operator"
      className={className}
      label="Retire"
      heading={`Retire version ${version}?`}
    >
      {(close) => <RetireForm process={process} onDone={close} />}
    </DialogButton>
  );
}

function RetireForm({ process, onDone }: RetireProps & { onDone: () => void }): ReactNode {
  const { id, key, running } = process;
  const versions = useVersions(key).data;
  const next = versions?.find((each) => each.id !== id && !each.retired_at);
  return (
    <Form
      submit="Retire the version"
      needs="operator"
      isDangerous
      act={(client) => client.retireProcess(id)}
      onDone={onDone}
    >
      <p>
        It will start no more instances. Those that are running go on: {plural(running, 'instance')}
        . You can reinstate it later.
      </p>
      {versions && (
        <p>
          {next
            ? `New instances will run version ${next.version}.`
            : 'No other version is left, so nothing will start this process.'}
        </p>
      )}
    </Form>
  );
}
