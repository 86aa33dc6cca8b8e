export type { CompileOptions, Expression, StaticTest, StaticTests, UnaryTests } from './api';
export { importJson } from './codec/import';
export { LongNumber, parseJson } from './codec/parse';
export { fromJson, isStorable, toJson } from './codec/stored';
export { temporalsAsText } from './codec/temporal-text';
export { stringifyJson } from './codec/stringify';
export { callBuiltIn } from './builtins';
export { randomFrom } from './builtins/random';
export { arithmetic, negateValue } from './operators/arithmetic';
export { isSame } from './operators/comparison';
export { property } from './operators/property';
export { weigh } from './values/size';
export { Evaluation, isStackOverflow, limits, type Environment, type Meter } from './evaluation';
export { compactExpression, compactTests } from './compile/constants';
export { compiledSizeOf } from './compile/size';
export { compileExpression, compileUnaryTests } from './expression';
export {
  DaysTimeDuration,
  FeelDate,
  FeelDateTime,
  FeelTime,
  isTemporal,
  parseDuration,
  parseTemporal,
  YearsMonthsDuration,
} from './temporal';
export { readDateTime, readTemporal } from './temporal/read';
export { compare, equals, rangeIncludes } from './values/compare';
export { coerce, conforms, tryCoerce } from './values/conformance';
export { describeValue, formatValue } from './values/format';
export {
  callFunction,
  callFunctionByName,
  defineFunction,
  type FunctionDefinition,
} from './values/function';
export {
  addNumbers,
  divideNumbers,
  isInteger,
  isNumber,
  multiplyNumbers,
  parseNumber,
  subtractNumbers,
  toDouble,
  type FeelNumber,
} from './values/number';
export {
  ANY,
  builtInTypes,
  contextType,
  formatType,
  functionType,
  kindOf,
  listType,
  namedType,
  type FeelType,
  type Kind,
} from './values/type';
export {
  FeelFunction,
  FeelRange,
  isContext,
  isList,
  type Comparator,
  type FeelContext,
  type FeelList,
  type Parameter,
  type Scope,
  type Temporal,
  type Value,
} from './values/value';
export { withDoubleQuotes } from './syntax/spellings';
