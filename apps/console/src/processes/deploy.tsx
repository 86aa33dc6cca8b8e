import type { Definition, Deployment } from '@millrace/client';
import { createContext, type DragEvent, type ReactNode, useContext, useRef, useState } from 'react';
import { useAction } from '../api/queries';
import { useSession } from '../api/session';
import { href } from '../shell/location';
import { RoleButton } from '../ui/buttons';
import { Dialog } from '../ui/dialog';
import { plural } from '../ui/format';
import { Icon } from '../ui/icon';
import { Faults, Problem } from '../ui/problem';

const ChooseFiles = createContext<(() => void) | undefined>(undefined);

/** Deploys the files that are dropped anywhere on it. */
export function DeployZone({ children }: { children: ReactNode }): ReactNode {
  const { org } = useSession();
  const picker = useRef<HTMLInputElement>(null);
  const [isOver, setOver] = useState(false);
  const deploy = useAction((client, files: File[]) =>
    client.deploy(files.map((file) => ({ name: file.name, content: file }))),
  );

  function take(files: FileList | null): void {
    if (files?.length) deploy.mutate([...files]);
  }

  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    setOver(event.type === 'dragover');
    if (event.type === 'drop') take(event.dataTransfer.files);
  }

  return (
    <div
      className="frame"
      onDragOver={onDrag}
      onDragLeave={({ relatedTarget }) => relatedTarget || setOver(false)}
      onDrop={onDrag}
    >
      <ChooseFiles value={() => picker.current?.click()}>{children}</ChooseFiles>
      <input
        ref={picker}
        type="file"
        accept=".bpmn,.dmn,.xml"
        multiple
        hidden
        onChange={({ target }) => {
          take(target.files);
          // Or choosing the same file again, once it is mended, would do nothing.
          target.value = '';
        }}
      />
      {isOver && (
        <div className="drop-veil">
          <p>Drop to deploy to {org}</p>
        </div>
      )}
      {deploy.isPending && <p className="working">Deploying…</p>}
      {deploy.isError && (
        <Dialog title="Not deployed" onClose={deploy.reset}>
          <Problem error={deploy.error} />
        </Dialog>
      )}
      {deploy.isSuccess && (
        <Dialog title="Deployed" onClose={deploy.reset}>
          <Deployed deployment={deploy.data} onLeave={deploy.reset} />
        </Dialog>
      )}
    </div>
  );
}

export function DeployButton(): ReactNode {
  return (
    <RoleButton needs="operator" className="primary" onClick={useContext(ChooseFiles)}>
      <Icon name="upload" /> Deploy
    </RoleButton>
  );
}

interface DeployedProps {
  deployment: Deployment;
  onLeave: () => void;
}

function Deployed({ deployment, onLeave }: DeployedProps): ReactNode {
  const { id, processes, decisions, warnings } = deployment;

  function row(section: string, { key, name, version, ...definition }: Definition): ReactNode {
    return (
      <li key={definition.id}>
        <a href={href([section, key])} onClick={onLeave} data-focus>
          {name || key}
        </a>
        <span className="muted">
          {section === 'processes' ? 'process' : 'decision'}, version {version}
          {definition.deployment_id !== id && ', unchanged'}
        </span>
      </li>
    );
  }

  return (
    <div className="form">
      <ul className="deployed">
        {processes.map((each) => row('processes', each))}
        {decisions.map((each) => row('decisions', each))}
      </ul>
      {warnings.length > 0 && (
        <div className="problem warning">
          <p>{plural(warnings.length, 'warning')}</p>
          <Faults faults={warnings} />
        </div>
      )}
    </div>
  );
}
