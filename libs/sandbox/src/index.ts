export { ScriptPool } from './pool';
export { runScript } from './run-sync';
export { type BackgroundRun, BackgroundRuns, SCRIPT_WAIT_MS } from './background-runs';
export { UnansweredScript, withScripts } from './with-scripts';
