import { type Bus, sendOrders } from '@millrace/bus';
import type { Order, OrderAnswer, Result } from '@millrace/contracts';
import { Refused } from '../http/problems';

/** Sends the items that made orders, and gives a result for every item. */
export async function sendEach(bus: Bus, items: (() => Order)[]): Promise<Result<OrderAnswer>[]> {
  const orders: Order[] = [];
  const refusals = items.map((toOrder): Result<OrderAnswer> | undefined => {
    try {
      orders.push(toOrder());
      return undefined;
    } catch (error) {
      if (error instanceof Refused) return { ok: false, problem: error.problem };
      throw error;
    }
  });
  const answers = await sendOrders(bus, orders);
  return refusals.flatMap((refusal) => refusal ?? answers.splice(0, 1));
}
