export { type CatchUpOptions, Projector, Stopped } from './projector/projector';
export { findIncidentGroups } from './search/incident-groups';
export { findInstances } from './search/find-instances';
export { needsReadModels, selectInstances } from './search/selection';
