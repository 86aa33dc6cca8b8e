import {
  type ClusterOrder,
  type InstanceOrder,
  isClusterId,
  type Order,
  type OrderAnswer,
  type Reading,
  type ReadingAnswer,
  type Result,
  subjects,
} from '@millrace/contracts';
import type { Bus } from './bus';

const byStream = (item: { streamId: string }): string => item.streamId;

/** Sends each order to the service and replica that own its stream. */
export async function sendOrders(bus: Bus, orders: Order[]): Promise<Result<OrderAnswer>[]> {
  const forClusters = orders.filter((order): order is ClusterOrder => isClusterId(order.streamId));
  const forInstances = orders.filter(
    (order): order is InstanceOrder => !isClusterId(order.streamId),
  );
  const [fromClusters, fromInstances] = await Promise.all([
    bus.callEach(subjects.executeInCluster, forClusters, byStream),
    bus.callEach(subjects.execute, forInstances, byStream),
  ]);
  return orders.flatMap((order) =>
    (isClusterId(order.streamId) ? fromClusters : fromInstances).splice(0, 1),
  );
}

export async function sendOrder(bus: Bus, order: Order): Promise<Result<OrderAnswer>> {
  return only(await sendOrders(bus, [order]));
}

export function readInstances(bus: Bus, readings: Reading[]): Promise<Result<ReadingAnswer>[]> {
  return bus.callEach(subjects.read, readings, byStream);
}

/** The answer to a list of one. */
export function only<Answer>([answer]: Answer[]): Answer {
  if (answer === undefined) throw new Error('A request for one item got no answer');
  return answer;
}
