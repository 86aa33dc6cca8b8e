export { ScriptPool } from './pool';
export { runScript } from './run-sync';
export { BackgroundRuns } from './background-runs';
export { UnansweredScript, withScripts } from './with-scripts';
