export { type CompiledDeployment, compileDeployment, type Resource } from './deployment';
