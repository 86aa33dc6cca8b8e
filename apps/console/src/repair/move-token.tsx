import type { Body, Instance } from '@millrace/client';
import { type ReactNode, useMemo, useState } from 'react';
import { Diagram } from '../diagram/diagram';
import type { Model } from '../diagram/model';
import { useModel } from '../diagram/use-model';
import { DialogButton } from '../ui/buttons';
import { Field, Form } from '../ui/form';
import { plural } from '../ui/format';
import { Loaded } from '../ui/loaded';
import { Select } from '../ui/select';
import { marksOfChange, marksOfTokens, Preview, usePreview } from './preview';

type Request = Body<'modifyInstance'>;
type Choice = [value: string, label: string];

/** Element ids cannot contain a space, so this prefix marks the choice of a single token. */
const TOKEN = 'token ';
const MOST_TOKENS = 50;

export function MoveTokenButton({ instance }: { instance: Instance }): ReactNode {
  const model = useModel(instance.definition_id);
  return (
    <DialogButton needs="operator" label="Move a token" heading="Move a token">
      {(close) => (
        <Loaded query={model}>
          {(loaded) => <MoveToken instance={instance} model={loaded} onDone={close} />}
        </Loaded>
      )}
    </DialogButton>
  );
}

interface MoveTokenProps {
  instance: Instance;
  model: Model;
  onDone: () => void;
}

function MoveToken({ instance, model, onDone }: MoveTokenProps): ReactNode {
  const { id, definition_id, process_key } = instance;
  const [from, setFrom] = useState('');
  const [to, setTo] = useState('');
  const [reason, setReason] = useState('');
  const request = requestOf(from, to);
  const preview = usePreview(instance, request, (client) =>
    client.modifyInstance(id, { ...request, dry_run: true }),
  );
  const { data: after } = preview;
  const marks = useMemo(
    () => (after ? marksOfChange(instance, after) : marksOfTokens(instance)),
    [instance, after],
  );
  const sources = sourcesOf(instance, model);
  const targets = model.startableIn(process_key).map((each): Choice => [each, model.nameOf(each)]);

  function pick(elementId?: string): void {
    const isIn = (choices: Choice[]): boolean => choices.some(([value]) => value === elementId);
    if (!elementId) return;
    if (!from && isIn(sources)) setFrom(elementId);
    else if (isIn(targets)) setTo(elementId);
  }

  return (
    <Form
      submit="Apply"
      needs="operator"
      act={(client) => client.modifyInstance(id, { ...request, reason: reason || undefined })}
      onDone={onDone}
    >
      <div className="card repair-diagram">
        <Diagram
          definitionId={definition_id}
          processKey={process_key}
          marks={marks}
          selected={to || from}
          onSelect={pick}
        >
          <span className="tag">{hintFor(from, to)}</span>
        </Diagram>
      </div>
      <div className="repair-columns">
        <Select
          label="End the token at"
          choices={[['', 'None'], ...sources]}
          value={from}
          onValue={setFrom}
        />
        <Select
          label="Start a token at"
          choices={[['', 'None'], ...targets]}
          value={to}
          onValue={setTo}
        />
        <Field label="Reason" hint="Kept in the history." value={reason} onValue={setReason} />
      </div>
      <Preview preview={preview} />
    </Form>
  );
}

function hintFor(from: string, to: string): string {
  if (to) return 'Preview';
  return from ? 'Now click where it goes' : 'Click the token to move';
}

function requestOf(from: string, to: string): Request | undefined {
  if (!from && !to) return undefined;
  const ended = from.startsWith(TOKEN) ? { token: from.slice(TOKEN.length) } : { element_id: from };
  return { terminate: from ? [ended] : [], activate: to ? [{ element_id: to }] : [] };
}

/** Each element that has tokens, its tokens one by one if it has several, and the scopes around. */
function sourcesOf({ tokens }: Instance, model: Model): Choice[] {
  const byElement = new Map<string, string[]>();
  for (const { id, element_id } of tokens) {
    const ids = byElement.get(element_id) ?? [];
    ids.push(id);
    byElement.set(element_id, ids);
  }
  const scopes = new Set([...byElement.keys()].flatMap((id) => model.scopesOf(id)));
  const elements = [...byElement].flatMap(([elementId, ids]): Choice[] => {
    const name = model.nameOf(elementId);
    if (ids.length === 1) return [[elementId, name]];
    return [
      [elementId, `${name}: all ${plural(ids.length, 'token')}`],
      ...ids.slice(0, MOST_TOKENS).map((id): Choice => [TOKEN + id, `${name}: token ${id}`]),
    ];
  });
  const around = [...scopes].filter((id) => !byElement.has(id));
  return [...elements, ...around.map((id): Choice => [id, `${model.nameOf(id)}: all inside it`])];
}
