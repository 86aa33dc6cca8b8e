export { type Candidate, candidatesOf, digesterFor, digesterInSteps } from './candidates';
export { type CompiledDeployment, compileDeployment, compileDeploymentInSteps } from './compile';
export { decisionsOfFile, processesOfFile } from './stored-files';
