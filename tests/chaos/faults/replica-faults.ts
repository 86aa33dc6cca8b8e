import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault } from './fault';

function freeze(name: string, weight: number, ms: number): Fault {
  return {
    name,
    weight,
    async strike({ fleet, choose, amidWrites }) {
      const replica = choose(fleet.replicas);
      await fleet.allStarted();
      await amidWrites();
      replica.signal('SIGSTOP');
      await sleep(ms);
      replica.signal('SIGCONT');
    },
  };
}

export const replicaFaults: Fault[] = [
  {
    name: 'replica-kill',
    weight: 4,
    async strike({ fleet, choose, amidWrites }) {
      const replica = choose(fleet.replicas);
      await fleet.allStarted();
      await amidWrites();
      await replica.kill();
      // The other replica must go on alone. The next fault may strike during this start.
      void replica.start();
    },
  },
  freeze('replica-pause', 4, 500),
  // Longer than it takes the other one to give a silent replica up.
  freeze('replica-freeze', 1, 7000),
];
