export type { BeanCall, JuelHost } from './context';
export { compileJuel, type CallSite, type Juel, type JuelOptions } from './expression';
export { HostObject, type JuelValue } from './values';
export { toText } from './coercion';
export { JuelFailure } from './failure';
export { hasJuel } from './template';
