export { ScriptPool } from './pool';
export { runScript } from './run-sync';
