import * as m from '../../tests/support/models';
import { medianMs, ratio, whole } from './support/figures';
import { catchUp, sizeFrom } from './support/history';
import { type Deployment, Rig } from './support/rig';

const LARGE = sizeFrom('SEARCH_INSTANCES', 1_000_000);
const SMALL = Math.ceil(LARGE / 10);
const ORDERS_PER_CUSTOMER = 10;
const RUNS = 300;
/** A prime, by which the searches jump through all the instances. */
const STRIDE = 7919;

const emailOf = (order: number): string =>
  `customer${Math.floor(order / ORDERS_PER_CUSTOMER)}@example.org`;

async function costsAt({ api, query }: Deployment, total: number): Promise<Map<string, number>> {
  const stored = await api.count('');
  await api.startMany('order', total - stored, (index) => {
    const order = stored + index;
    return { number: `A-${order}`, total: order % 500, customer: { email: emailOf(order) } };
  });
  await catchUp(api);
  // What autovacuum would do in time, so that it does not run while we measure.
  await query('VACUUM ANALYZE instances, history_streams');

  let order = 0;
  const timeOf = async (
    expected: number,
    condition: (order: number) => object,
    runs = RUNS,
  ): Promise<number> => {
    const search = async (): Promise<void> => {
      order = (order + STRIDE) % (total - (total % ORDERS_PER_CUSTOMER));
      const filter = { variables: [condition(order)] };
      const found = await api.post<{ total: number }>('/instances/search', { filter });
      if (found.total !== expected) throw new Error(`${found.total} found, and not ${expected}.`);
    };
    await medianMs(Math.floor(runs / 2), search);
    return medianMs(runs, search);
  };
  const byNumber = (n: number): object => ({ name: 'number', value: `A-${n}` });
  const byEmail = (n: number): object => ({ name: 'customer.email', value: emailOf(n) });
  const byRange = (): object => ({ name: 'total', op: 'gt', value: 500 });
  return new Map([
    ['an order by its number', await timeOf(1, byNumber)],
    ["a customer's orders", await timeOf(ORDERS_PER_CUSTOMER, byEmail)],
    ['a range alone, which has no index', await timeOf(0, byRange, 1)],
  ]);
}

export async function run(): Promise<void> {
  await Rig.use((rig) =>
    rig.withMillrace('one process', async (deployment) => {
      await deployment.api.deploy(m.straight('order'));
      const small = await costsAt(deployment, SMALL);
      const large = await costsAt(deployment, LARGE);
      console.log(`A search by variable, in ${whole(LARGE)} instances against ${whole(SMALL)}:`);
      for (const [name, before] of small) {
        const after = large.get(name) ?? NaN;
        const times = `${after.toFixed(2)} ms against ${before.toFixed(2)} ms`;
        console.log(`  ${name}: ${times}, ${ratio(after, before)}`);
      }
    }),
  );
}
