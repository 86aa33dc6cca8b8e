import {
  type ClusterEnvelope,
  type InstanceEnvelope,
  isClusterId,
  type CommandEnvelope,
  type CommandReply,
  type ReadRequest,
  type ReadReply,
  type Result,
  subjects,
} from '@millrace/contracts';
import type { Bus } from './bus';

const byStream = (item: { streamId: string }): string => item.streamId;

/** Sends each order to the service and replica that own its stream. */
export async function sendCommands(
  bus: Bus,
  orders: CommandEnvelope[],
): Promise<Result<CommandReply>[]> {
  const forClusters = orders.filter((order): order is ClusterEnvelope =>
    isClusterId(order.streamId),
  );
  const forInstances = orders.filter(
    (order): order is InstanceEnvelope => !isClusterId(order.streamId),
  );
  const [fromClusters, fromInstances] = await Promise.all([
    bus.callEach(subjects.executeInCluster, forClusters, byStream),
    bus.callEach(subjects.execute, forInstances, byStream),
  ]);
  return orders.flatMap((order) =>
    (isClusterId(order.streamId) ? fromClusters : fromInstances).splice(0, 1),
  );
}

export async function sendCommand(bus: Bus, order: CommandEnvelope): Promise<Result<CommandReply>> {
  return only(await sendCommands(bus, [order]));
}

export function readInstances(bus: Bus, readings: ReadRequest[]): Promise<Result<ReadReply>[]> {
  return bus.callEach(subjects.read, readings, byStream);
}

/** The answer to a list of one. */
export function only<Answer>([answer]: Answer[]): Answer {
  if (answer === undefined) throw new Error('A request for one item got no answer');
  return answer;
}
