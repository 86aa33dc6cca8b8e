export { Bus } from './bus';
export { BusServer, Handles } from './bus-server';
export { MemoryTransport } from './memory-transport';
export type { NatsSettings } from './nats-options';
export { NatsTransport } from './nats-transport';
export { only, readInstances, sendCommand, sendCommands } from './commands';
export type { Transport } from './transport';
