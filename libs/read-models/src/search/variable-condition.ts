import type { VariableCondition } from '@millrace/contracts';
import { toJsonb } from '../jsonb';
import type { Parameters } from './parameters';

const ORDERINGS = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const;

/** The same form as `instant_or_null` accepts. */
const INSTANT = /^"\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-][\d:]+)"$/;

/** A condition on `history`, a row of `history_streams`. A missing variable meets no condition. */
export function conditionOn({ name, op, value }: VariableCondition, given: Parameters): string {
  const json = toJsonb(value);
  const comparison = compare(op, given.add(json, 'jsonb'), json);
  // `OFFSET 0` keeps the planner from repeating the look-up for each use of `found`.
  return `(SELECT ${comparison} FROM (SELECT ${valueAt(name, given)} AS found OFFSET 0) AS variable)`;
}

function compare(op: VariableCondition['op'], wanted: string, json: string): string {
  if (op === 'eq') return `found = ${wanted}`;
  if (op === 'neq') return `found <> ${wanted}`;
  return op === 'contains' ? containing(wanted, json) : ordering(ORDERINGS[op], wanted, json);
}

/** A variable whose own name contains dots wins over a path. */
function valueAt(path: string, given: Parameters): string {
  const [name = '', ...fields] = path.split('.');
  const whole = variable(given.add(path, 'text'));
  if (fields.length === 0) return whole;
  return `coalesce(${whole}, ${variable(given.add(name, 'text'))} #> ${given.add(fields, 'text[]')})`;
}

function variable(name: string): string {
  return `coalesce(history.variables -> ${name}, CASE WHEN history.has_large_variables THEN
    (SELECT value FROM history_variables WHERE id = history.id AND name = ${name}) END)`;
}

function textOf(jsonb: string): string {
  return `(${jsonb} #>> '{}')`;
}

function containing(wanted: string, json: string): string {
  const inText = json.startsWith('"')
    ? `strpos(${textOf('found')}, ${textOf(wanted)}) > 0`
    : 'false';
  return `CASE jsonb_typeof(found) WHEN 'string' THEN ${inText}
    WHEN 'array' THEN found @> jsonb_build_array(${wanted}) END`;
}

/** Numbers are compared with numbers. Texts are compared by code point, unless both are instants. */
function ordering(operator: string, wanted: string, json: string): string {
  if (!json.startsWith('"')) {
    return `jsonb_typeof(found) = 'number' AND found ${operator} ${wanted}`;
  }
  const [left, right] = [textOf('found'), textOf(wanted)];
  const asText = `${left} COLLATE "C" ${operator} ${right}`;
  const comparison = INSTANT.test(json)
    ? `coalesce(instant_or_null(${left}) ${operator} (SELECT instant_or_null(${right})), ${asText})`
    : asText;
  return `jsonb_typeof(found) = 'string' AND ${comparison}`;
}
