import type { SearchFilter } from '@millrace/client';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useSession } from '../api/session';
import { Dialog } from '../ui/dialog';
import { Form } from '../ui/form';
import { formatCount, plural } from '../ui/format';
import { Loaded } from '../ui/loaded';
import { type Action, ACTIONS } from './actions';
import { EMPTY_DRAFT, ParameterFields, toParameters } from './parameters';
import { LiveProgress } from './progress';

export interface OperationRequest {
  action: Action;
  filter: SearchFilter;
}

interface OperationDialogProps extends OperationRequest {
  onAccepted?: () => void;
  onClose: () => void;
}

/** Counts the instances, asks for confirmation, and then shows the operation's progress. */
export function OperationDialog({
  action,
  filter,
  onAccepted,
  onClose,
}: OperationDialogProps): ReactNode {
  const { label, verb, effect, needs, isDangerous } = ACTIONS[action];
  const { client: reader } = useSession();
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const [operationId, setOperationId] = useState<string>();
  const matches = useQuery({
    queryKey: ['to confirm', filter],
    queryFn: async () => reader.searchInstances({ filter, limit: 1 }),
    enabled: operationId === undefined,
    gcTime: 0,
    refetchOnWindowFocus: false,
  });

  if (operationId !== undefined) {
    return (
      <Dialog title={label} onClose={onClose}>
        <LiveProgress id={operationId} />
      </Dialog>
    );
  }
  return (
    <Dialog title={label} onClose={onClose}>
      <Loaded query={matches}>
        {({ total, items: [sample] }) =>
          sample ? (
            <Form
              submit={`${verb} ${plural(total, 'instance')}`}
              needs={needs}
              isDangerous={isDangerous}
              act={async (client) => {
                const body = { action, filter, parameters: toParameters(action, draft) };
                const { total: now } = await client.createOperation({ ...body, dry_run: true });
                if (now <= total) return client.createOperation(body);
                throw new Error(`The filter now selects ${formatCount(now)}. Confirm that number.`);
              }}
              onDone={({ id }) => {
                setOperationId(id);
                onAccepted?.();
              }}
            >
              <p>
                <b>{plural(total, 'instance')}.</b> {effect}
              </p>
              <ParameterFields
                action={action}
                sample={sample}
                draft={draft}
                change={(changes) => setDraft({ ...draft, ...changes })}
              />
            </Form>
          ) : (
            <p>No instance matches any longer.</p>
          )
        }
      </Loaded>
    </Dialog>
  );
}
