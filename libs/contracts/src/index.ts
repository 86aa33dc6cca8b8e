export * from './json';
export * from './problem';
export * from './cluster';
export * from './dispatch';
export * from './instance-commands';
export * from './limits';
export * from './stream';
export * from './work-commands';
export * as api from './api';
