export { fitsDouble, isJsonNumber } from './numbers';
export { type LongNumbers, parseExact } from './parse';
export { RawNumber, type Replacer, stringifyExact } from './stringify';
