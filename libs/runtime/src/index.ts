export { type Candidate, candidatesOf, digesterInSteps } from './candidates';
export { type CompiledDeployment, compileDeployment, compileDeploymentInSteps } from './deployment';
export type { Instance } from './instances';
export type { RuntimeOptions } from './options';
export type { Post } from './post';
export type { Deployment } from './repository';
export { Runtime } from './runtime';
export type { Definition } from './versions';
export { decisionsOfFile, processesOfFile } from './stored-files';
