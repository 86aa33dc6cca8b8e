import type { Instance } from '@millrace/client';
import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { useModel } from '../diagram/use-model';
import { Field } from '../ui/form';
import { Select } from '../ui/select';
import { type Entry, toVariables } from '../values/entries';
import { VariablesEditor } from '../values/variables-editor';
import type { Action } from './actions';

/** What has been typed for any of the actions. */
export interface Draft {
  entries: Entry[];
  from: string;
  to: string;
  definitionId: string;
  reason: string;
}

export const EMPTY_DRAFT: Draft = { entries: [], from: '', to: '', definitionId: '', reason: '' };

const FLOW_NODE = /(task|event|gateway|activity|sub process|transaction)$/i;
const LONGEST_PAGE = 1000;

export function toParameters(action: Action, draft: Draft): Record<string, unknown> {
  const reason = draft.reason || undefined;
  const at = (element_id: string): object[] => (element_id ? [{ element_id }] : []);
  switch (action) {
    case 'set_variables':
      return { variables: toVariables(draft.entries) };
    case 'modify':
      return { terminate: at(draft.from), activate: at(draft.to), reason };
    case 'migrate':
      return { definition_id: draft.definitionId };
    case 'erase':
      return { reason };
    default:
      return {};
  }
}

interface FieldsProps {
  /** One of the instances, whose process gives the choices. */
  sample: Instance;
  draft: Draft;
  change: (changes: Partial<Draft>) => void;
}

export function ParameterFields({ action, ...props }: FieldsProps & { action: Action }): ReactNode {
  const { draft, change } = props;
  if (action === 'set_variables') {
    return <VariablesEditor entries={draft.entries} onChange={(entries) => change({ entries })} />;
  }
  if (action === 'migrate') return <VersionField {...props} />;
  if (action !== 'modify' && action !== 'erase') return null;
  return (
    <>
      {action === 'modify' && <ElementFields {...props} />}
      <Field
        label="Reason"
        hint="It is kept, so leave personal data out."
        value={draft.reason}
        onValue={(reason) => change({ reason })}
      />
    </>
  );
}

function ElementFields({ sample, draft, change }: FieldsProps): ReactNode {
  const model = useModel(sample.definition_id).data;
  if (!model) return null;
  const elements = [...model.ids]
    .filter((id) => FLOW_NODE.test(model.kindOf(id)))
    .map((id): [string, string] => [id, model.nameOf(id)]);
  const choices: [string, string][] = [['', 'None'], ...elements];
  return (
    <>
      <Select
        label="Remove the tokens at"
        choices={choices}
        value={draft.from}
        onValue={(from) => change({ from })}
      />
      <Select
        label="Add a token at"
        choices={choices}
        value={draft.to}
        onValue={(to) => change({ to })}
      />
    </>
  );
}

function VersionField({ sample: { process_key: key }, draft, change }: FieldsProps): ReactNode {
  const versions = useLive(['all versions', key], (client) =>
    client.listProcesses({ key, order: 'desc', limit: LONGEST_PAGE }),
  ).data?.items;
  const choices = (versions ?? []).map(({ id, version }): [string, string] => [
    id,
    `${key}, version ${version}`,
  ]);
  return (
    <Select
      label="To version"
      required
      choices={[['', 'Choose one'], ...choices]}
      value={draft.definitionId}
      onValue={(definitionId) => change({ definitionId })}
    />
  );
}
