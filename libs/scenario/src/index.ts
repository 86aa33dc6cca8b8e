export { Coverage, type ProcessCoverage } from './coverage';
export type { Driver, OpenDriver } from './driver';
export { live } from './drivers/live';
export { inMemory } from './drivers/memory';
export { findScenarios } from './files';
export { parseScenario } from './parse';
export { formatCoverage, formatResult } from './report';
export { runScenario, type ScenarioResult } from './run';
