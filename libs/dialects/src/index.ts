export { chooseDialect, type ChosenDialect, type DialectOptions } from './choose';
export { describeDifference, differencesTable } from './describe';
export { type RuleName, type Rules, rulesOf } from './rules';
