import type { Definition } from '@millrace/client';
import type { ReactNode } from 'react';
import { useDefinition } from '../api/queries';
import { useModel } from '../diagram/use-model';
import { href } from '../shell/location';
import { formatCount, shortId } from './format';
import { IconButton } from './icon';
import { announce } from './notices';

export function State({ state, label }: { state: string; label: string }): ReactNode {
  return <span className={`state is-${state}`}>{label}</span>;
}

/** A zero is shown faintly, so that other counts stand out. */
export function Amount({ count, isBad }: { count: number; isBad?: boolean }): ReactNode {
  if (count === 0) return <span className="faint">0</span>;
  return <span className={isBad ? 'count danger' : undefined}>{formatCount(count)}</span>;
}

export function Id({ id }: { id: string }): ReactNode {
  function copy(): void {
    navigator.clipboard.writeText(id).then(
      () => announce('Copied.'),
      () => announce('The browser did not let the id be copied.', true),
    );
  }
  return (
    <span className="id">
      <code>{id}</code>
      {isSecureContext && <IconButton name="copy" label="Copy the id" onClick={copy} />}
    </span>
  );
}

export function InstanceLink({ id, isRowLink }: { id: string; isRowLink?: boolean }): ReactNode {
  return (
    <a className={isRowLink ? 'mono row-link' : 'mono'} href={href(['instances', id])} title={id}>
      {shortId(id)}
    </a>
  );
}

interface DefinitionLinkProps {
  section: 'processes' | 'decisions';
  definition: Definition;
}

/** The link of a row in a list of definitions, to the latest version. */
export function DefinitionLink({ section, definition }: DefinitionLinkProps): ReactNode {
  const { key, name } = definition;
  return (
    <>
      <a className="row-link" href={href([section, key])}>
        {name || key}
      </a>
      {name && <code className="aside">{key}</code>}
    </>
  );
}

export function ProcessLink({ definitionId }: { definitionId: string }): ReactNode {
  const definition = useDefinition(definitionId);
  if (!definition) return null;
  return (
    <a className="plain" href={href(['processes', definitionId])}>
      {definition.name || definition.key} <span className="muted">v{definition.version}</span>
    </a>
  );
}

export function ElementName({ definitionId, id }: { definitionId: string; id: string }): ReactNode {
  return <span title={id}>{useModel(definitionId).data?.nameOf(id) ?? id}</span>;
}
