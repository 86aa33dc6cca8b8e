export { MemoryHost } from './memory-host';
export { type MemoryHostOptions } from './options';
export { type Post } from './post';
