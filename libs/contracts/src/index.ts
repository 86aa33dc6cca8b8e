export * from './json';
export * from './problem';
