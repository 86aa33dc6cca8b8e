export * from './common';
export * from './definitions';
export { ORG_ID_TEXT, UNTYPED_DESCRIPTIONS } from './descriptions';
export * from './instances';
export * from './orgs';
export * from './repairs';
export * from './routes';
export * from './signals';
export * from './work';
