export { type Candidate, candidatesOf, digesterFor, digesterInSteps } from './candidates';
export {
  type CompiledDeployment,
  compileDeployment,
  compileDeploymentInSteps,
  examineDeploymentInSteps,
} from './compile';
export { bindsToDeployment, type Member, planRebinding, type Rebinding } from './rebinding';
export { type PlannedTrigger, planStartTriggers } from './start-triggers';
export { decisionsOfFile, processesOfFile } from './stored-files';
export { planVersion, selectVersion } from './versions';
