export * from './common';
export * from './definitions';
export * from './instances';
export * from './orgs';
export * from './routes';
export * from './signals';
export * from './work';
