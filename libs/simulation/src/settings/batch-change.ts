import { EXECUTIONS } from '@millrace/batch';
import type { ActivationRule, BatchConfiguration } from '@millrace/contracts';
import type { Findings, Place } from '../findings';
import { readTimeout } from './phrases';
import type { Value } from './value';

/** The settings of a batch, by the names that they have in a model. */
const READERS = {
  maxBatchSize: (value: Value) => value.whole(1),
  executionType: (value: Value) => value.oneOf(EXECUTIONS),
  groupingCharacteristic: (value: Value) => value.parts.map(({ text }) => text),
  threshold: (value: Value) => value.whole(0),
  timeout: readTimeout,
  duedate: (value: Value) => value.required(),
  minInstances: (value: Value) => value.whole(0),
  minTimeout: readTimeout,
  maxInstances: (value: Value) => value.whole(0),
  maxTimeout: readTimeout,
};

type BatchSetting = keyof typeof READERS;

/** Overrides for the model's batch configuration. Omitted settings keep the model's value. */
export type BatchChange = { [Name in BatchSetting]?: ReturnType<(typeof READERS)[Name]> };

export const BATCH_SETTINGS = Object.keys(READERS) as BatchSetting[];

export function readBatchSetting(name: BatchSetting, value: Value): BatchChange {
  return { [name]: READERS[name](value) };
}

export function changeBatch(
  base: Partial<BatchConfiguration> & Pick<BatchConfiguration, 'activity'>,
  change: BatchChange,
  place: Place,
  findings: Findings,
): BatchConfiguration | undefined {
  const maxSize = change.maxBatchSize ?? base.maxSize;
  if (maxSize === undefined) {
    return findings.fault(place, 'The model has no batch here. Give maxBatchSize to make one.');
  }
  const rule = changeRule(base.rule ?? null, change);
  if (typeof rule === 'string') return findings.fault(place, rule);
  return {
    activity: base.activity,
    maxSize,
    execution: change.executionType ?? base.execution ?? 'parallel',
    groupBy: change.groupingCharacteristic ?? base.groupBy ?? [],
    rule,
  };
}

/** Returns a string if the change is invalid: the error message. */
function changeRule(
  base: ActivationRule | null,
  change: BatchChange,
): ActivationRule | null | string {
  const { minInstances, minTimeout, maxInstances, maxTimeout } = change;
  const isMinMax = (minInstances ?? minTimeout ?? maxInstances ?? maxTimeout) !== undefined;
  const isThreshold = (change.threshold ?? change.timeout ?? change.duedate) !== undefined;
  if (isMinMax && isThreshold) return 'This mixes a threshold rule with a min-max rule. Keep one.';
  if (isMinMax) return changeMinMax(base?.type === 'minMax' ? base : undefined, change);
  if (!isThreshold) return base;
  if (change.timeout && change.duedate) return 'A rule has a timeout or a duedate. Keep one.';

  const old = base?.type === 'minMax' ? null : base;
  const count = change.threshold ?? old?.count;
  if (count === undefined) return 'The batch has no threshold rule yet. Give a threshold too.';
  if (change.timeout) return { type: 'threshold', count, timeout: change.timeout };
  if (change.duedate) return { type: 'dueDate', count, variable: change.duedate };
  return old ? { ...old, count } : 'The batch has no threshold rule yet. Give a timeout too.';
}

function changeMinMax(
  base: Extract<ActivationRule, { type: 'minMax' }> | undefined,
  change: BatchChange,
): ActivationRule | string {
  const { minInstances = base?.min.count, minTimeout = base?.min.timeout } = change;
  const { maxInstances = base?.max.count, maxTimeout = base?.max.timeout } = change;
  if (minInstances === undefined || maxInstances === undefined || !minTimeout || !maxTimeout) {
    return 'The batch has no min-max rule yet. Give minInstances, minTimeout, maxInstances and maxTimeout.';
  }
  if (minInstances > maxInstances) return 'minInstances is greater than maxInstances. Lower it.';
  return {
    type: 'minMax',
    min: { count: minInstances, timeout: minTimeout },
    max: { count: maxInstances, timeout: maxTimeout },
  };
}
