import { randomBytes } from 'node:crypto';
import type { ServiceName } from '@millrace/contracts';
import type { Transport } from './transport';

const PRESENCE = 'millrace.presence';
const DISCOVERY = 'millrace.presence.call';
const HEARTBEAT_MS = 1000;
/**
 * Counted in this process's own heartbeats, so that after a pause it does not drop all the others.
 */
const MISSED_BEFORE_GONE = 5;
const UNDELIVERED_WITHIN_MS = 500;
const DISCOVERY_PAUSE_MS = 200;

interface Presence {
  service: ServiceName;
  id: string;
  isLeaving?: boolean;
}

export interface Replica {
  readonly service: ServiceName;
  readonly id: string;
  /** Called if the replica's heartbeats stop, so that callers need not wait for their timeouts. */
  readonly onSilence: Set<(error: Error) => void>;
  missed: number;
}

/**
 * Tracks the running replicas. This only guides routing: any replica can handle any request
 * correctly.
 */
export class Replicas {
  readonly ownId: string = randomBytes(6).toString('hex');
  private readonly own = new Set<ServiceName>();
  private readonly known = new Map<ServiceName, Replica[]>();
  private readonly heartbeat: NodeJS.Timeout;
  private askedAt = -Infinity;

  constructor(private readonly transport: Transport) {
    transport.listen(PRESENCE, (body) => this.onPresence(JSON.parse(body) as Presence));
    transport.listen(DISCOVERY, () => this.announce());
    transport.publish(DISCOVERY, '');
    this.heartbeat = setInterval(() => this.onHeartbeat(), HEARTBEAT_MS).unref();
  }

  /** The replicas of a service, in the same order in every process. */
  of(service: ServiceName): readonly Replica[] {
    return this.known.get(service) ?? [];
  }

  /** Rendezvous hashing: when a replica comes or goes, only its own share of the keys moves. */
  ownerOf(service: ServiceName, key: string): Replica | undefined {
    const replicas = this.of(service);
    if (replicas.length < 2) return replicas[0];
    const scores = replicas.map((replica) => hash(replica.id + key));
    return replicas[scores.indexOf(Math.max(...scores))];
  }

  /** This process's place among the replicas of a service, for dividing background work. */
  shareOf(service: ServiceName): { index: number; count: number } {
    const replicas = this.of(service);
    const index = replicas.findIndex((replica) => replica.id === this.ownId);
    return index < 0 ? { index: 0, count: 1 } : { index, count: replicas.length };
  }

  join(service: ServiceName): void {
    this.own.add(service);
    this.announce();
  }

  leave(service: ServiceName): void {
    this.own.delete(service);
    this.transport.publish(PRESENCE, JSON.stringify({ service, id: this.ownId, isLeaving: true }));
  }

  /**
   * Drops a replica that a request did not reach. Unless it announced that it was leaving, it has
   * ended or lost its connection, and the calls that it had accepted will get no answer.
   */
  markUnreachable(replica: Replica): void {
    if (!this.of(replica.service).includes(replica)) return;
    // The other services of its process are gone too, and their background work needs a new owner.
    const gone = [...this.known.values()].flat().filter((each) => each.id === replica.id);
    for (const each of gone) this.forget(each);
    // Its open calls fail after a delay, because those that did not reach it are about to be sent
    // to another replica.
    setTimeout(() => gone.forEach(failCallsTo), UNDELIVERED_WITHIN_MS).unref();
  }

  /** Asks the replicas to announce themselves. False if this service never had one. */
  requestPresence(service: ServiceName): boolean {
    if (!this.known.has(service)) return false;
    if (performance.now() - this.askedAt >= DISCOVERY_PAUSE_MS) {
      this.askedAt = performance.now();
      this.transport.publish(DISCOVERY, '');
    }
    return true;
  }

  close(): void {
    clearInterval(this.heartbeat);
  }

  private forget({ service, id }: Presence): void {
    const others = this.of(service).filter((replica) => replica.id !== id);
    this.known.set(service, others);
  }

  private announce(): void {
    for (const service of this.own) {
      this.transport.publish(PRESENCE, JSON.stringify({ service, id: this.ownId }));
    }
  }

  private onPresence(presence: Presence): void {
    const { service, id } = presence;
    const replica = this.of(service).find((each) => each.id === id);
    if (presence.isLeaving) {
      this.forget(presence);
    } else if (replica) {
      replica.missed = 0;
    } else {
      const replicas = [
        ...this.of(service),
        { service, id, missed: 0, onSilence: new Set<never>() },
      ];
      replicas.sort((a, b) => (a.id < b.id ? -1 : 1));
      this.known.set(service, replicas);
    }
  }

  private onHeartbeat(): void {
    this.announce();
    for (const replica of [...this.known.values()].flat()) {
      if (++replica.missed <= MISSED_BEFORE_GONE) continue;
      this.forget(replica);
      failCallsTo(replica);
    }
  }
}

function failCallsTo(replica: Replica): void {
  for (const fail of replica.onSilence) fail(new Error('The replica fell silent'));
}

/** FNV-1a, with a last mix so that keys that differ only at the end spread well. */
function hash(text: string): number {
  let value = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) {
    value = Math.imul(value ^ text.charCodeAt(index), 0x01000193);
  }
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  return (value ^ (value >>> 13)) >>> 0;
}
