import { expect } from 'vitest';
import type { Fault } from './fault';

export const natsFaults: Fault[] = [
  {
    name: 'nats-node-kill',
    weight: 6,
    async strike({ fleet, choose, amidWrites, workGoesOn }) {
      const node = choose(fleet.nats.nodes);
      await amidWrites();
      await node.kill();
      await workGoesOn();
      await node.start();
    },
  },
  {
    name: 'nats-cluster-kill',
    weight: 1,
    async strike({ fleet, amidWrites }) {
      await amidWrites();
      await Promise.all(fleet.nats.nodes.map((node) => node.kill()));
      await Promise.all(fleet.nats.nodes.map((node) => node.start()));
    },
  },
  {
    name: 'nats-disconnect',
    weight: 7,
    async strike({ fleet, amidWrites }) {
      await amidWrites();
      for (const proxy of fleet.natsProxies) proxy.disconnect();
    },
  },
  {
    name: 'nats-silence',
    weight: 1,
    awaitsAllOrders: true,
    async strike({ fleet, amidWrites }) {
      await amidWrites();
      const silenced = fleet.natsProxies.map((proxy) => proxy.silence());
      expect(Math.max(...silenced), 'silenced connections').toBeGreaterThan(0);
    },
  },
];
