export { loneOutputOf } from './decisions';
export { type CompiledDeployment, compileDeployment, type Resource } from './deployment';
export type { Instance } from './instances';
export type { RuntimeOptions } from './options';
export type { Post } from './post';
export type { Deployment } from './repository';
export { Runtime } from './runtime';
export type { Definition } from './versions';
