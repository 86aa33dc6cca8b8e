/** The rules in words, for warnings and for the manual. */
import { type Dialect, dialects } from '@millrace/contracts';
import type { ChosenDialect } from './choose';
import { type Rule, type RuleName, RULES } from './rules';

const ENGINES: Record<Dialect, string> = {
  millrace: 'Millrace',
  camunda7: 'Camunda 7',
  camunda8: 'Camunda 8',
};

/** The text of a `differs` warning. Undefined if the file gets the rule that it was made for. */
export function describeDifference(
  name: RuleName,
  { dialect, origin }: ChosenDialect,
): string | undefined {
  const rule: Rule = RULES[name];
  if (origin === 'millrace' || rule[origin] === rule[dialect]) return undefined;
  const text =
    `${rule.subject} ${meaningOf(rule, dialect)} here, ` +
    `but in ${ENGINES[origin]} ${meaningOf(rule, origin)}. ` +
    `Deploy with --dialect ${origin} to keep that behaviour.`;
  return text.replaceAll('`', '');
}

/** A header row, and then a row for each rule. */
export function differencesTable(): string[][] {
  const rows = Object.values<Rule>(RULES).map((rule) => [
    rule.subject.replace(/,$/, ''),
    ...dialects.map((dialect) => meaningOf(rule, dialect)),
  ]);
  return [['Rule', ...dialects.map((dialect) => `\`${dialect}\``)], ...rows];
}

function meaningOf(rule: Rule, dialect: Dialect): string {
  return rule.meanings[rule[dialect]] ?? rule[dialect];
}
