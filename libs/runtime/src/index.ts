export { type Candidate, candidatesOf, digesterFor } from './candidates';
export { loneOutputOf } from './decisions';
export { type CompiledDeployment, compileDeployment } from './deployment';
export type { Instance } from './instances';
export type { RuntimeOptions } from './options';
export type { Post } from './post';
export type { Deployment } from './repository';
export { Runtime } from './runtime';
export type { Definition } from './versions';
