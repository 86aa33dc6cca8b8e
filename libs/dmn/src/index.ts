export { analyseTables } from './analysis/analyse';
export {
  compileDecisions,
  compileDecisionsInSteps,
  type CompiledDecisions,
  type CompileDecisionsOptions,
  examineDecisionsInSteps,
} from './compile';
export { findDecision, type Decision, type DecisionResult, type MatchedRule } from './decision';
export type { DecisionDescription, InputDescription, TableDescription } from './describe';
export { isDmn, type DmnResource } from './model/model';
