export { MemoryHost } from './memory-host';
export { type MemoryHostOptions } from './options';
export { type DeliveryQueue } from './delivery-queue';
