const OPERATORS = {
  '!=': 'neq',
  '>=': 'gte',
  '<=': 'lte',
  '==': 'eq',
  '=': 'eq',
  '>': 'gt',
  '<': 'lt',
  '~': 'contains',
} as const;

const CONDITION = /^(.+?)(!=|>=|<=|==|=|>|<|~)(.*)$/s;

export interface ConditionText {
  name: string;
  op: (typeof OPERATORS)[keyof typeof OPERATORS];
  /** As it was typed. */
  value: string;
}

/** Splits a condition as people type it, such as `total >= 100` or `customer.email ~ @example`. */
export function splitCondition(text: string): ConditionText | undefined {
  const [, name = '', operator, value = ''] = CONDITION.exec(text) ?? [];
  if (operator === undefined || name.trim() === '') return undefined;
  return {
    name: name.trim(),
    op: OPERATORS[operator as keyof typeof OPERATORS],
    value: value.trim(),
  };
}
