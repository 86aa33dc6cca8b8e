export { findNatsServer, type LocalNats, startNats } from './nats-server';
export { freePort } from './ports';
export { findRunningPostgres, type LocalPostgres, startPostgres } from './postgres/postgres';
export { withFolderLock } from './folder-lock';
