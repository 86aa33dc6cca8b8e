import { ApiError, type Instance, type ProcessDefinition } from '@millrace/client';
import { type ReactNode, useMemo, useState } from 'react';
import { Diagram } from '../diagram/diagram';
import type { Model } from '../diagram/model';
import { useModel } from '../diagram/use-model';
import { DialogButton } from '../ui/buttons';
import { Form } from '../ui/form';
import { Loaded } from '../ui/loaded';
import { Select } from '../ui/select';
import { marksOfTokens, Preview, usePreview } from './preview';
import { useVersions, VersionSelect } from './version-select';

type Mapping = ReadonlyMap<string, string>;

interface MigrateProps {
  instance: Instance;
  onDone: () => void;
}

export function MigrateButton({ instance }: { instance: Instance }): ReactNode {
  return (
    <DialogButton needs="operator" label="Migrate" heading="Migrate to another version">
      {(close) => <ChooseVersion instance={instance} onDone={close} />}
    </DialogButton>
  );
}

function ChooseVersion(props: MigrateProps): ReactNode {
  const { process_key, definition_id } = props.instance;
  return (
    <Loaded query={useVersions(process_key)}>
      {(versions) => {
        const others = versions.filter(({ id }) => id !== definition_id);
        if (others.length === 0) return <p>This process has no other version. Deploy one first.</p>;
        return <Migrate versions={others} {...props} />;
      }}
    </Loaded>
  );
}

function Migrate(props: MigrateProps & { versions: ProcessDefinition[] }): ReactNode {
  const { instance, versions, onDone } = props;
  const { id, definition_id: sourceId, process_key } = instance;
  const newest = versions.find(({ retired_at }) => !retired_at) ?? versions[0];
  const [targetId, setTargetId] = useState(newest?.id ?? '');
  const [mapping, setMapping] = useState<Mapping>(new Map());
  const [resetsTimers, setResetsTimers] = useState(false);
  const [picked, setPicked] = useState<string>();
  const source = useModel(sourceId).data;
  const target = useModel(targetId).data;

  const request = {
    definition_id: targetId,
    mapping: Object.fromEntries([...mapping].filter(([, newId]) => newId !== '')),
    reset_timers: resetsTimers,
  };
  const preview = usePreview(instance, request, (client) =>
    client.migrateInstance(id, { ...request, dry_run: true }),
  );
  const before = useMemo(() => marksOfTokens(instance), [instance]);
  const after = useMemo(() => marksOfTokens(preview.data), [preview.data]);
  const map = (oldId: string, newId: string): void =>
    setMapping(new Map(mapping).set(oldId, newId));

  function chooseVersion(definitionId: string): void {
    setTargetId(definitionId);
    setMapping(new Map());
  }

  function mapPicked(newId?: string): void {
    if (picked && newId) map(picked, newId);
    setPicked(undefined);
  }

  const faults = preview.error instanceof ApiError ? preview.error.errors : [];
  const needed = [
    ...instance.tokens.map((token) => token.element_id),
    ...faults.flatMap((fault) => fault.element_id ?? []),
  ];
  return (
    <Form
      submit="Migrate the instance"
      needs="operator"
      act={(client) => client.migrateInstance(id, request)}
      onDone={onDone}
    >
      <div className="repair-columns">
        <VersionSelect
          label="New version"
          versions={versions}
          value={targetId}
          onValue={chooseVersion}
        />
        <label className="repair-check">
          <input
            type="checkbox"
            checked={resetsTimers}
            onChange={(event) => setResetsTimers(event.target.checked)}
          />
          Start the running timers again
        </label>
      </div>
      <div className="repair-columns">
        <section className="card repair-diagram" aria-label="Now">
          <Diagram
            definitionId={sourceId}
            processKey={process_key}
            marks={before}
            selected={picked}
            onSelect={setPicked}
          >
            <span className="tag">Now</span>
          </Diagram>
        </section>
        <section className="card repair-diagram" aria-label="Afterwards">
          <Diagram
            definitionId={targetId}
            processKey={process_key}
            marks={after}
            onSelect={mapPicked}
          >
            <span className="tag">{picked ? 'Click what it becomes' : 'Afterwards'}</span>
          </Diagram>
        </section>
      </div>
      {source && target && (
        <MappingFields
          {...{ source, target, mapping, needed }}
          processKey={process_key}
          onMap={map}
        />
      )}
      <Preview preview={preview} />
    </Form>
  );
}

interface MappingFieldsProps {
  source: Model;
  target: Model;
  processKey: string;
  /** The elements that have a token, or that a refusal names. */
  needed: string[];
  mapping: Mapping;
  onMap: (oldId: string, newId: string) => void;
}

/** A field for each element that is mapped, or that is needed and missing in the new version. */
function MappingFields(props: MappingFieldsProps): ReactNode {
  const { source, target, processKey, needed, mapping, onMap } = props;
  const oldIds = new Set(source.nodesOf(processKey));
  const newIds = target.nodesOf(processKey);
  const withScopes = [...new Set(needed)].flatMap((id) => [id, ...source.scopesOf(id)]);
  const missing = withScopes.filter((id) => oldIds.has(id) && !newIds.includes(id));
  const shown = [...new Set([...missing, ...mapping.keys()])];
  if (shown.length === 0) return null;

  const choicesFor = (oldId: string): [string, string][] =>
    newIds
      .filter((id) => target.kindOf(id) === source.kindOf(oldId) || id === mapping.get(oldId))
      .map((id) => [id, target.nameOf(id)]);
  return (
    <div className="repair-columns">
      {shown.map((oldId) => (
        <Select
          key={oldId}
          label={`${source.nameOf(oldId)} becomes`}
          choices={[['', 'Not mapped'], ...choicesFor(oldId)]}
          value={mapping.get(oldId) ?? ''}
          onValue={(newId) => onMap(oldId, newId)}
        />
      ))}
    </div>
  );
}
