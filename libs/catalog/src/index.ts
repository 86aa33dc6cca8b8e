export { Catalog, type Deployed } from './catalog';
export { compilationLimits, compileInSlices, type Sized, withRoomToCompile } from './compilation';
export { findDefinitions, toDefinitionResponse } from './definitions';
export { ProcessCatalog, sharedProcessCatalog } from './process-catalog';
export { compileStored, UnusableDefinition } from './stored-models';
