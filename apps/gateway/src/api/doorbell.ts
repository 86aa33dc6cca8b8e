import { Bus } from '@millrace/bus';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';

/** For what rings no bell: a lock or back-off that runs out, or a hint that was lost. */
const LOOK_AGAIN_MS = 500;
const MAX_WAIT_MS = 30 * 60_000;

interface Waiter {
  hasMissedRing: boolean;
  wake?: () => void;
}

export interface Wait<T> {
  /** The bells that mean that it is worth looking again. */
  bells: string[];
  waitMs: number;
  request: FastifyRequest;
  /** `willWait` is false for the last look. */
  look(willWait: boolean): Promise<T>;
  isEnough(found: T): boolean;
}

export function jobsBell(orgId: string, topic: string): string {
  return `${orgId} ${topic}`;
}

/** Long polls sleep here until a commit says that there is something for them. */
@Injectable()
export class Doorbell {
  private readonly waiters = new Map<string, Set<Waiter>>();
  private isClosed = false;

  constructor(bus: Bus) {
    bus.onHint(({ jobs = [], endedInstances = [] }) => {
      for (const [orgId, topic] of jobs) this.ring(jobsBell(orgId, topic));
      for (const id of endedInstances) this.ring(id);
    });
  }

  /** Wakes one, who rings again if it has left something. So idle workers cost nothing. */
  ring(bell: string): void {
    const waiters = this.waiters.get(bell) ?? [];
    for (const waiter of waiters) {
      if (waiter.wake) return waiter.wake();
    }
    for (const waiter of waiters) waiter.hasMissedRing = true;
  }

  /** Looks until it has found enough, the time is up, or the client has gone. */
  async wait<T>({ bells, waitMs, request, look, isEnough }: Wait<T>): Promise<T> {
    const deadline = Date.now() + Math.min(waitMs, MAX_WAIT_MS);
    const waiter: Waiter = { hasMissedRing: false };
    for (const bell of bells) {
      this.waiters.set(bell, (this.waiters.get(bell) ?? new Set()).add(waiter));
    }
    try {
      for (;;) {
        const willWait = Date.now() < deadline && !this.isClosed;
        waiter.hasMissedRing = false;
        const found = await look(willWait);
        if (!willWait || isEnough(found)) return found;
        if (!waiter.hasMissedRing) {
          await sleep(waiter, Math.min(deadline - Date.now(), LOOK_AGAIN_MS));
        }
        if (this.isClosed) return found;
        if (!request.socket.destroyed) continue;
        for (const bell of bells) this.ring(bell);
        return found;
      }
    } finally {
      for (const bell of bells) this.leave(bell, waiter);
    }
  }

  close(): void {
    this.isClosed = true;
    for (const waiters of this.waiters.values()) waiters.forEach((waiter) => waiter.wake?.());
  }

  private leave(bell: string, waiter: Waiter): void {
    const waiters = this.waiters.get(bell);
    waiters?.delete(waiter);
    if (waiters?.size === 0) this.waiters.delete(bell);
  }
}

function sleep(waiter: Waiter, ms: number): Promise<void> {
  return new Promise((resolve) => {
    waiter.wake = () => {
      clearTimeout(timer);
      waiter.wake = undefined;
      resolve();
    };
    const timer = setTimeout(waiter.wake, ms);
  });
}
