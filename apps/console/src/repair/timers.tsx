import type { Client, Timer } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import { ActionButton, DialogButton } from '../ui/buttons';
import { Field, Form } from '../ui/form';
import { formatCount } from '../ui/format';
import { ElementName, InstanceLink } from '../ui/labels';
import { Empty } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';

type TimerFilter = { instance_id: string } | { definition_id: string };

const INSTANCE: Column<Timer> = {
  title: 'Instance',
  cell: ({ instance_id }) => <InstanceLink id={instance_id} />,
};

const COLUMNS: Column<Timer>[] = [
  {
    title: 'Event',
    kind: 'wide',
    cell: ({ definition_id, element_id }) => (
      <ElementName definitionId={definition_id} id={element_id} />
    ),
  },
  { title: 'Due', cell: ({ due_at }) => <Time at={due_at} /> },
  { title: 'Actions', kind: 'tools', cell: (timer) => <TimerActions timer={timer} /> },
];

export function TimerList({ of: filter }: { of: TimerFilter }): ReactNode {
  return (
    <PagedTable
      query={['timers', filter]}
      load={(client, page) => client.listTimers({ ...page, ...filter })}
      columns={'instance_id' in filter ? COLUMNS : [INSTANCE, ...COLUMNS]}
      empty={<Empty title="No timer is running" />}
    />
  );
}

/** Shown only while the instance has timers. */
export function TimersButton({ instanceId }: { instanceId: string }): ReactNode {
  const filter = { instance_id: instanceId };
  const total = useLive(['timer count', instanceId], (client) =>
    client.listTimers({ ...filter, limit: 1 }),
  ).data?.total;
  if (!total) return null;
  return (
    <DialogButton
      needs="viewer"
      className="small"
      label={`Timers (${formatCount(total)})`}
      heading="Timers"
    >
      {() => (
        <div className="card repair-timers">
          <TimerList of={filter} />
        </div>
      )}
    </DialogButton>
  );
}

function TimerActions({ timer }: { timer: Timer }): ReactNode {
  /** The org may have a clock of its own. */
  async function fire(client: Client): Promise<void> {
    await client.rescheduleTimer(timer.id, { due_at: (await client.getClock()).now });
  }
  return (
    <>
      <DialogButton
        needs="operator"
        className="small"
        label="Reschedule"
        heading="Reschedule the timer"
      >
        {(close) => <Reschedule timer={timer} onDone={close} />}
      </DialogButton>{' '}
      <ActionButton needs="operator" className="small" act={fire} done="The timer is due now.">
        Fire now
      </ActionButton>
    </>
  );
}

function Reschedule({ timer, onDone }: { timer: Timer; onDone: () => void }): ReactNode {
  const [time, setTime] = useState(() => toLocalTime(timer.due_at));
  return (
    <Form
      submit="Set the time"
      needs="operator"
      act={(client) => client.rescheduleTimer(timer.id, { due_at: new Date(time).toISOString() })}
      onDone={onDone}
    >
      <Field
        label="Due at"
        hint="In the browser's time zone. A time in the past fires the timer at once."
        type="datetime-local"
        step={1}
        required
        value={time}
        onValue={setTime}
      />
    </Form>
  );
}

/** The form that a `datetime-local` field takes. */
function toLocalTime(time: string): string {
  const date = new Date(time);
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return shifted.toISOString().replace(/\.\d+Z$/, '');
}
