/** A date that a table cannot read or compare must never select the rule for "everything else". */
import {
  FeelDate,
  FeelDateTime,
  isTemporal,
  kindOf,
  readTemporal,
  type UnaryTests,
  type Value,
} from '@millrace/feel';

export type Adaptation = (value: Value) => Value;

/**
 * If a column's entries are all dates, or all of another temporal type, returns a function that
 * converts an input to that type. It returns an input that it cannot convert unchanged.
 */
export function adaptationFor(entries: readonly UnaryTests[]): Adaptation | undefined {
  let sample: Value = null;
  for (const { description } of new Set(entries)) {
    if (!description) return undefined;
    for (const test of description.kind === 'tests' ? description.tests : []) {
      const constant = test.kind === 'equal' ? test.value : (test.range.start ?? test.range.end);
      if (constant === null) continue;
      sample ??= constant;
      if (!isTemporal(constant) || kindOf(constant) !== kindOf(sample)) return undefined;
    }
  }
  return sample === null ? undefined : (value) => adapt(value, sample);
}

function adapt(given: Value, sample: Value): Value {
  const value = typeof given === 'string' ? (readTemporal(given) ?? given) : given;
  if (sample instanceof FeelDate && value instanceof FeelDateTime) return value.date;
  if (sample instanceof FeelDateTime && value instanceof FeelDate) {
    return FeelDateTime.startOf(value, sample.offset === null ? null : 0);
  }
  return value;
}
