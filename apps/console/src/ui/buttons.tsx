import type { Client } from '@millrace/client';
import { type ComponentProps, type ReactNode, useState } from 'react';
import { useAction } from '../api/queries';
import { type Role, useRoleRefusal } from '../api/session';
import { Dialog } from './dialog';
import { announce } from './notices';
import { messageOf } from './problem';

/** Disabled, with the reason, for a key whose role is too low. */
export function RoleButton(props: ComponentProps<'button'> & { needs: Role }): ReactNode {
  const { needs, title, ...button } = props;
  const refusal = useRoleRefusal(needs);
  return <button type="button" disabled={!!refusal} title={refusal ?? title} {...button} />;
}

interface ActionButtonProps extends ComponentProps<'button'> {
  needs: Role;
  act: (client: Client) => Promise<unknown>;
  done: string;
}

export function ActionButton({ act, done, ...button }: ActionButtonProps): ReactNode {
  const action = useAction((client) =>
    act(client).then(
      () => announce(done),
      (error: Error) => announce(messageOf(error), true),
    ),
  );
  const { isPending } = action;
  function run(): void {
    if (!isPending) action.mutate();
  }
  return <RoleButton aria-busy={isPending} aria-disabled={isPending} onClick={run} {...button} />;
}

interface DialogButtonProps extends Omit<ComponentProps<'button'>, 'children'> {
  needs: Role;
  label: ReactNode;
  heading: string;
  children: (close: () => void) => ReactNode;
}

export function DialogButton({
  label,
  heading,
  children,
  ...button
}: DialogButtonProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      <RoleButton onClick={() => setOpen(true)} {...button}>
        {label}
      </RoleButton>
      {isOpen && (
        <Dialog title={heading} onClose={close}>
          {children(close)}
        </Dialog>
      )}
    </>
  );
}
