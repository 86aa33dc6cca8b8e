export { findNatsServer, type LocalNats, startNats } from './nats-server';
export { freePort } from './ports';
export { findRunningPostgres, type LocalPostgres, startPostgres } from './postgres/postgres';
export { withFolderLock } from './folder-lock';
export { answers as postgresAnswers, urlOf as postgresUrlOf } from './postgres/access';
export { initialise as initialisePostgres, postgresCommand } from './postgres/programs';
export { SupervisedProcess } from './supervised-process';
export { sharePostgres } from './postgres/shared-postgres';
