import { type JetStreamManager, NatsError, type StreamConfig, type StreamInfo } from 'nats';

export const STREAM = 'MILLRACE_EVENTS';
export const SUBJECTS = 'millrace.events';

const MAX_REPLICAS = 3;
const MAX_BYTES = 2 ** 30;
const MIN_BYTES = 2 ** 18;
/**
 * Spare room, because a full JetStream store refuses a new message before the stream drops its
 * oldest one.
 */
const HEADROOM = 1.25;

/** JetStream's codes for too little storage or too few servers, and for an account's limit. */
const DOES_NOT_FIT = new Set([10002, 10005, 10023, 10047, 10074, 10122]);

/** The description records the replicas that we chose. Any other number is the user's choice. */
const OUR_REPLICAS = /\s*\(replicas set by Millrace: (\d+)\)/;

/**
 * Creates the stream with as many replicas as possible, and then with the largest size that fits.
 */
export async function createStream(
  { streams }: JetStreamManager,
  isCluster: boolean,
): Promise<StreamInfo> {
  let refusal: unknown;
  for (let replicas = isCluster ? MAX_REPLICAS : 1; replicas >= 1; replicas--) {
    for (let bytes = MAX_BYTES; bytes >= MIN_BYTES; bytes /= 2) {
      try {
        // A client cannot ask for the size of a server's store, so it is found by trying.
        await streams.add({
          name: STREAM,
          subjects: [`${SUBJECTS}.*`],
          max_bytes: bytes * HEADROOM,
          ...withReplicas(replicas),
        });
        return await streams.update(STREAM, { max_bytes: bytes });
      } catch (error) {
        if (!doesNotFit(error)) throw error;
        refusal = error;
      }
    }
  }
  throw refusal;
}

/** True for a stream of 0.1.0, and for one that was made while servers were missing. */
export function lacksReplicas({ description, num_replicas }: StreamConfig): boolean {
  const ours = Number(OUR_REPLICAS.exec(description ?? '')?.[1] ?? 1);
  return num_replicas === ours && num_replicas < MAX_REPLICAS;
}

/** Leaves the stream's limits as they are. */
export async function addReplicas(
  { streams }: JetStreamManager,
  config: StreamConfig,
): Promise<void> {
  let refusal: unknown;
  for (let replicas = MAX_REPLICAS; replicas > config.num_replicas; replicas--) {
    try {
      await streams.update(STREAM, withReplicas(replicas, config.description));
      return;
    } catch (error) {
      if (!doesNotFit(error)) throw error;
      refusal = error;
    }
  }
  throw refusal;
}

function withReplicas(replicas: number, description = 'Event feed'): Partial<StreamConfig> {
  return {
    num_replicas: replicas,
    description: `${description.replace(OUR_REPLICAS, '')} (replicas set by Millrace: ${replicas})`,
  };
}

function doesNotFit(error: unknown): boolean {
  return error instanceof NatsError && DOES_NOT_FIT.has(error.api_error?.err_code ?? 0);
}
