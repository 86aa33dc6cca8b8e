export * from './broadcast';
export * from './message';
export * from './selector';
