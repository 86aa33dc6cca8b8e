import type { Body } from '@millrace/client';
import * as m from '../../tests/support/models';
import { whole } from './support/figures';
import { clientOf, sizeFrom } from './support/history';
import { ORDER } from './support/load';
import { Rig } from './support/rig';

const INSTANCES = sizeFrom('OPERATION_INSTANCES', 20_000);

type Step = Pick<Body<'createOperation'>, 'action' | 'parameters'>;

const STEPS: Step[] = [
  { action: 'set_variables', parameters: { variables: { isChecked: true } } },
  {
    action: 'modify',
    parameters: { terminate: [{ element_id: 'charge' }], activate: [{ element_id: 'ship' }] },
  },
  { action: 'cancel' },
  { action: 'erase' },
];

export async function run(): Promise<void> {
  await Rig.use((rig) =>
    rig.withMillrace('one process', async ({ api }) => {
      const client = clientOf(api);
      await api.deploy(m.straight('order', m.job('charge'), m.job('ship')));
      await api.startMany('order', INSTANCES, () => ORDER);
      for (const step of STEPS) {
        const { id } = await client.createOperation({ ...step, filter: { process_key: 'order' } });
        const { succeeded, created_at, ended_at } = await client.waitForOperation(id);
        if (succeeded !== INSTANCES) throw new Error(`${succeeded} of ${INSTANCES} succeeded.`);
        const seconds = (Date.parse(ended_at ?? '') - Date.parse(created_at)) / 1000;
        console.log(
          `${step.action}, ${whole(INSTANCES)} instances: ${whole(INSTANCES / seconds)} a second`,
        );
      }
    }),
  );
}
