import { type Instance, stringifyJson, type Token } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import type { Model } from '../diagram/model';
import { useModel } from '../diagram/use-model';
import { DialogButton } from '../ui/buttons';
import { Form } from '../ui/form';
import { IconButton } from '../ui/icon';
import { Loaded } from '../ui/loaded';
import { Pager } from '../ui/pager';
import { Select } from '../ui/select';
import { type Entry, toVariables } from '../values/entries';
import { VariableList } from '../values/variables';
import { VariablesEditor } from '../values/variables-editor';

const PAGE_SIZE = 100;

export function LocalVariablesButton({ instance }: { instance: Instance }): ReactNode {
  return (
    <DialogButton
      needs="viewer"
      className="small"
      label="Local variables"
      heading="Local variables"
    >
      {() => <LocalVariables instance={instance} />}
    </DialogButton>
  );
}

function LocalVariables({ instance }: { instance: Instance }): ReactNode {
  const { id, definition_id } = instance;
  const model = useModel(definition_id).data;
  const [cursors, setCursors] = useState<string[]>([]);
  const [chosenId, setChosenId] = useState<string>();
  const cursor = cursors.at(-1);
  const page = useLive(['tokens', id, cursor], (client) =>
    client.listTokens(id, { limit: PAGE_SIZE, cursor }),
  );

  return (
    <Loaded query={page}>
      {({ items, total, next_cursor }) => {
        const hasVariables = ({ variables }: Token): boolean => Object.keys(variables).length > 0;
        const token =
          items.find((each) => each.id === chosenId) ?? items.find(hasVariables) ?? items[0];
        return (
          <div className="form">
            <Select
              label="Token"
              choices={items.map((each) => [each.id, labelOf(each, model)])}
              value={token?.id}
              onValue={setChosenId}
            />
            {(cursor || next_cursor) && (
              <Pager
                label="Pages of tokens"
                shown={items.length}
                total={total}
                onPrevious={cursor ? () => setCursors(cursors.slice(0, -1)) : undefined}
                onNext={next_cursor ? () => setCursors([...cursors, next_cursor]) : undefined}
              />
            )}
            {token && (
              <TokenVariables
                key={token.id}
                instanceId={id}
                token={token}
                onSet={() => setChosenId(token.id)}
              />
            )}
          </div>
        );
      }}
    </Loaded>
  );
}

function labelOf({ id, element_id, kind, index }: Token, model?: Model): string {
  const name = model?.nameOf(element_id) ?? element_id;
  const part = index === null ? kind !== 'element' && `the ${kind}` : `iteration ${index + 1}`;
  return [name, part, `token ${id}`].filter(Boolean).join(', ');
}

interface TokenVariablesProps {
  instanceId: string;
  token: Token;
  onSet: () => void;
}

function TokenVariables({ instanceId, token, onSet }: TokenVariablesProps): ReactNode {
  const [entries, setEntries] = useState<Entry[]>([]);

  function edit(name: string): void {
    const others = entries.filter((entry) => entry.name !== name);
    setEntries([...others, { name, text: stringifyJson(token.variables[name], 2) }]);
  }

  return (
    <>
      <div className="card">
        <VariableList
          variables={token.variables}
          tool={(name) => (
            <IconButton name="edit" label={`Edit ${name}`} onClick={() => edit(name)} />
          )}
        />
      </div>
      <Form
        submit="Set"
        needs="operator"
        act={(client) =>
          client.setVariables(instanceId, { token: token.id, variables: toVariables(entries) })
        }
        onDone={() => {
          setEntries([]);
          onSet();
        }}
        outcome={() => 'They are set.'}
      >
        <VariablesEditor legend="Set in this token only" entries={entries} onChange={setEntries} />
      </Form>
    </>
  );
}
