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

/** Sends each command envelope to the service and replica that own its stream. */
export async function sendCommands(
  bus: Bus,
  envelopes: CommandEnvelope[],
): Promise<Result<CommandReply>[]> {
  const forClusters = envelopes.filter((envelope): envelope is ClusterEnvelope =>
    isClusterId(envelope.streamId),
  );
  const forInstances = envelopes.filter(
    (envelope): envelope is InstanceEnvelope => !isClusterId(envelope.streamId),
  );
  const [fromClusters, fromInstances] = await Promise.all([
    bus.callEach(subjects.executeInCluster, forClusters, byStream),
    bus.callEach(subjects.execute, forInstances, byStream),
  ]);
  if (forClusters.length === 0) return fromInstances;
  return envelopes.flatMap((envelope) =>
    (isClusterId(envelope.streamId) ? fromClusters : fromInstances).splice(0, 1),
  );
}

export async function sendCommand(
  bus: Bus,
  envelope: CommandEnvelope,
): Promise<Result<CommandReply>> {
  return only(await sendCommands(bus, [envelope]));
}

export function readInstances(bus: Bus, requests: ReadRequest[]): Promise<Result<ReadReply>[]> {
  return bus.callEach(subjects.read, requests, byStream);
}

/** Returns the answer to a request that had a single item. */
export function only<Answer>([answer]: Answer[]): Answer {
  if (answer === undefined) throw new Error('A request for one item got no answer');
  return answer;
}
