export { Bus } from './bus';
export { BusServer, Handles } from './bus-server';
export { MemoryWire } from './memory-wire';
export type { NatsSettings } from './nats-options';
export { NatsWire } from './nats-wire';
export { only, readInstances, sendOrder, sendOrders } from './orders';
export type { Wire } from './wire';
