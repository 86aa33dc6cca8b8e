export * from './broadcast';
export * from './message';
export * from './routing';
export * from './selector';
export * from './target';
