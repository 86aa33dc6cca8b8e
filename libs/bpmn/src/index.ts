export {
  compileProcesses,
  compileProcessesInSteps,
  type Compiled,
  type CompileOptions,
  examineProcessesInSteps,
} from './compile';
export { constant, type Expression, type ExpressionScope } from './expressions/expression';
export type { CodeHost, CodeRequest } from './expressions/code-host';
export { withPlaceholders } from './expressions/placeholders';
export { entryOf, textOf, withEntry } from './expressions/values';
export { type Details, isActivity, isScope } from './kinds';
export { instantiatingTriggersOf } from './link/starts';
export type * from './model/description';
export { commonOf } from './model/common';
export type * from './model/listener';
export type * from './model/loop';
export type * from './model/process';
export type * from './model/trigger';
export { BPMN, isBpmn, MILLRACE } from './read/namespaces';
export { OF_INSTANCE } from './expressions/instance-names';
