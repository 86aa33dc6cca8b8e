import type { Http } from '../support/http';
import * as m from '../support/models';
import { startMany } from './support';

export const ORDERS = 40;
export const STUCK = 30;

/**
 * A bad release: the orders of the last 30 customers have failed at `charge`, and the first ten wait
 * at `ship`.
 */
export async function badRelease(http: Http): Promise<string[]> {
  await http.deploy(m.straight('order', m.job('charge'), m.job('ship')));
  const ids = await startMany(http, 'order', ORDERS, (n) => ({
    number: `A-${1000 + n}`,
    total: n * 10,
    customer: { email: `customer${n}@example.org` },
  }));
  for (const [n, { id }] of (await http.all('/jobs')).entries()) {
    const failure = { retries: 0, error_message: 'The payment service answered 500' };
    if (n < ORDERS - STUCK) await http.post(`/jobs/${id}/complete`);
    else await http.post(`/jobs/${id}/fail`, failure);
  }
  return ids;
}
