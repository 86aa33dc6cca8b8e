import type { Resource } from '@millrace/client';
import { createContext, type DragEvent, type ReactNode, useContext, useRef, useState } from 'react';
import { useAction } from '../api/queries';
import { useSession } from '../api/session';
import { RoleButton } from '../ui/buttons';
import { Dialog } from '../ui/dialog';
import { Icon } from '../ui/icon';
import { Problem } from '../ui/problem';
import { Deployed } from './deployed';

interface Upload {
  files: File[];
  dialect?: 'auto';
}

const ChooseFiles = createContext<(() => void) | undefined>(undefined);

/** Reads the file before sending, so that a read error is not mistaken for a connection error. */
async function read(file: File): Promise<Resource> {
  try {
    return { name: file.name, content: await file.arrayBuffer() };
  } catch {
    throw new Error(`"${file.name}" cannot be read. If it is a folder, drop the files in it.`);
  }
}

/** Deploys the files that are dropped anywhere on it. */
export function DeployZone({ children }: { children: ReactNode }): ReactNode {
  const { org } = useSession();
  const picker = useRef<HTMLInputElement>(null);
  const [isOver, setOver] = useState(false);
  const deploy = useAction(async (client, { files, dialect }: Upload) =>
    client.deploy(await Promise.all(files.map(read)), { dialect }),
  );

  function take(files: FileList | null): void {
    if (files?.length) deploy.mutate({ files: [...files] });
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
          // Otherwise choosing the same file again, after fixing it, would do nothing.
          target.value = '';
        }}
      />
      {isOver && (
        <div className="drop-veil">
          <p>Drop to deploy to {org}</p>
        </div>
      )}
      {deploy.isPending && (
        <p className="working" role="status">
          Deploying…
        </p>
      )}
      {deploy.isError && (
        <Dialog title="Not deployed" onClose={deploy.reset}>
          <Problem error={deploy.error} />
        </Dialog>
      )}
      {deploy.isSuccess && (
        <Dialog title="Deployed" onClose={deploy.reset}>
          <Deployed
            deployment={deploy.data}
            onLeave={deploy.reset}
            onUseOwnDialect={() =>
              deploy.mutate({ files: deploy.variables.files, dialect: 'auto' })
            }
          />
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
