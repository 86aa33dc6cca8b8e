import { setTimeout as sleep } from 'node:timers/promises';
import type { MemoryTransport, Transport } from '@millrace/bus';
import type { FaultPlan } from './fault-plan';

/** Delays differ from message to message, and so reorder them. */
const LONGEST_DELAY_MS = 150;
/** Long enough for a copy to arrive after its sender has tried again and moved on. */
const LONGEST_LATENESS_MS = 3000;
/** Stands for the deadline of a call that gets no answer. */
const GIVE_UP_MS = 50;

const REPLICA_ID = /\.[0-9a-f]{12}$/;

/** One process's connection to a shared in-process bus, with the faults of the plan. */
export class FaultyTransport implements Transport {
  isConnected = true;
  private readonly subscriptions: (() => Promise<void>)[] = [];
  /** Fail the requests that this process is working on. */
  private readonly unanswered = new Set<(error: Error) => void>();

  constructor(
    private readonly shared: MemoryTransport,
    private readonly plan: FaultPlan,
  ) {}

  async request(...message: Parameters<Transport['request']>): Promise<string> {
    if (!this.isConnected) return giveUp();
    const subject = message[0].replace(REPLICA_ID, '');
    const send = (): Promise<string> => this.shared.request(...message);
    const request = this.plan.next('request', subject);
    const reply = this.plan.next('reply', subject);

    if (request.fault === 'late' || request.fault === 'repeated') {
      // Nobody waits for the reply to this copy.
      sleep(request.size ** 2 * LONGEST_LATENESS_MS)
        .then(send)
        .catch(() => undefined);
    }
    if (request.fault === 'late' || request.fault === 'dropped') return giveUp();
    if (request.fault === 'delayed') await sleep(request.size * LONGEST_DELAY_MS);
    const answer = await send();
    if (reply.fault === 'delayed') await sleep(reply.size * LONGEST_DELAY_MS);
    return reply.fault === 'dropped' || !this.isConnected ? giveUp() : answer;
  }

  respond(...[subject, responder]: Parameters<Transport['respond']>) {
    const unsubscribe = this.shared.respond(
      subject,
      (...request) =>
        new Promise((resolve, reject) => {
          this.unanswered.add(reject);
          responder(...request)
            .then(resolve, reject)
            .finally(() => this.unanswered.delete(reject));
        }),
    );
    this.subscriptions.push(unsubscribe);
    return unsubscribe;
  }

  publish(subject: string, body: string): void {
    if (this.isConnected) this.shared.publish(subject, body);
  }

  /** The faults are at the receiver, so that one process can miss what another hears. */
  listen(subject: string, listener: (body: string) => void) {
    const unsubscribe = this.shared.listen(subject, (body) => {
      const hear = (): void => {
        if (this.isConnected) listener(body);
      };
      const { fault, size } = this.plan.next('notification', subject);
      if (fault === 'delayed') setTimeout(hear, size * LONGEST_DELAY_MS);
      if (fault === 'repeated') setTimeout(hear, size * LONGEST_LATENESS_MS);
      if (fault !== 'delayed' && fault !== 'dropped') hear();
    });
    this.subscriptions.push(unsubscribe);
    return unsubscribe;
  }

  /** From this moment nothing leaves or reaches this process. What it has sent still arrives. */
  async close(): Promise<void> {
    this.isConnected = false;
    for (const fail of this.unanswered) fail(new Error('The receiver has gone'));
    await Promise.all(this.subscriptions.splice(0).map((unsubscribe) => unsubscribe()));
  }
}

async function giveUp(): Promise<never> {
  await sleep(GIVE_UP_MS);
  throw new Error('No reply came');
}
