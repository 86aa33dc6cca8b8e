import {
  type ActivationRule,
  type BatchConfiguration,
  type Fault,
  ok,
  refuse,
  type Result,
} from '@millrace/contracts';
import { parseDuration } from '@millrace/schedule';
import { attribute, parseBoolean, type XmlElement } from '@millrace/xml';
import { findSpelling, type Setting } from './spellings';

type Complain = (where: XmlElement, message: string) => void;

/** By the names that a model gives them. Of two names for one type, the first is the usual one. */
export const EXECUTIONS = {
  parallel: 'parallel',
  'sequential-taskbased': 'taskBased',
  'sequential-casebased': 'caseBased',
  sequential: 'taskBased',
} as const;

const SUB_PROCESSES = ['subProcess', 'transaction', 'adHocSubProcess'];

/**
 * The batch configuration of an activity, or undefined if it is no batch activity. `activity` is
 * its element in a BPMN file, or its entry in a simulation configuration.
 */
export function readBatch(
  resource: string,
  activity: XmlElement,
): Result<BatchConfiguration | undefined> {
  const spelling = findSpelling(activity);
  if (!spelling) return ok(undefined);

  const faults: Fault[] = [];
  const elementId = attribute(activity, 'id');
  const complain: Complain = ({ line }, message) => {
    faults.push({ resource, line, elementId, message });
  };
  const all = (name: string): Setting[] => spelling.settings.filter((each) => each.name === name);
  const only = (name: string): Setting | undefined => {
    const [first, second] = all(name);
    if (second) complain(second.element, `${name} is given twice. Keep one.`);
    return first;
  };

  const batch: BatchConfiguration = {
    activity: readKind(activity, complain),
    maxSize: readSize(only('maxBatchSize'), spelling.element, complain),
    execution: readExecution(only('executionType'), complain),
    groupBy: all('groupingCharacteristic').flatMap((each) => readGrouping(each, complain)),
    rule: readRule(only('activationRule'), complain),
  };
  if (faults.length === 0) return ok(batch);
  return refuse('unprocessable', 'INVALID_BATCH', 'The batch configuration has faults.', faults);
}

function readKind(activity: XmlElement, complain: Complain): BatchConfiguration['activity'] {
  if (/task$/i.test(activity.name)) return 'task';
  if (
    !SUB_PROCESSES.includes(activity.name) ||
    parseBoolean(attribute(activity, 'triggeredByEvent'))
  ) {
    complain(
      activity,
      'Only a task or an embedded sub-process can be a batch activity. ' +
        'Move the batch properties to one.',
    );
  }
  return 'subProcess';
}

function readSize(setting: Setting | undefined, around: XmlElement, complain: Complain): number {
  if (setting) return wholeNumber('maxBatchSize', setting.value, 1, setting.element, complain);
  complain(around, 'A batch activity needs a maxBatchSize. Add that property.');
  return 1;
}

function readExecution(
  setting: Setting | undefined,
  complain: Complain,
): BatchConfiguration['execution'] {
  if (!setting) return 'parallel';
  const name = setting.value.toLowerCase() || 'parallel';
  const execution = new Map(Object.entries(EXECUTIONS)).get(name);
  if (execution) return execution;
  complain(
    setting.element,
    `The executionType "${setting.value}" is unknown. ` +
      'Use parallel, sequential, sequential-taskbased or sequential-casebased.',
  );
  return 'parallel';
}

function readGrouping(setting: Setting, complain: Complain): string[] {
  const remedy = 'Nest one processVariable in it for each variable, with the name as its value.';
  if (setting.value !== '') {
    complain(setting.element, `A groupingCharacteristic takes no value of its own. ${remedy}`);
  }
  for (const { name, value, element } of setting.inner) {
    if (name === 'processVariable' && value !== '') continue;
    complain(element, `This part of the groupingCharacteristic names no variable. ${remedy}`);
  }
  return setting.inner.map(({ value }) => value);
}

function readRule(setting: Setting | undefined, complain: Complain): ActivationRule | null {
  if (!setting) return null;
  const remedy = 'Nest one thresholdRule or one minMaxRule in the activationRule.';
  const [rule, second] = setting.inner;
  if (setting.value !== '') {
    complain(setting.element, `An activationRule takes no value of its own. ${remedy}`);
  }
  if (second) complain(second.element, `There is more than one rule. ${remedy}`);
  if (!rule) return null;
  if (rule.name === 'thresholdRule') return readThreshold(rule.element, complain);
  if (rule.name === 'minMaxRule') return readMinMax(rule.element, complain);
  complain(rule.element, `The rule "${rule.name}" is unknown. ${remedy}`);
  return null;
}

function readThreshold(rule: XmlElement, complain: Complain): ActivationRule | null {
  const written = text(rule, 'threshold') || text(rule, 'num') || '0';
  const count = wholeNumber('threshold', written, 0, rule, complain);
  if (text(rule, 'timeout')) {
    return { type: 'threshold', count, timeout: duration('timeout', rule, complain) };
  }
  const variable = text(rule, 'duedate');
  if (variable) return { type: 'dueDate', count, variable };
  complain(rule, 'A thresholdRule could wait for ever as it is. Give it a timeout or a duedate.');
  return null;
}

function readMinMax(rule: XmlElement, complain: Complain): ActivationRule {
  const bound = (side: string): { count: number; timeout: string } => ({
    count: wholeNumber(`${side}Instances`, text(rule, `${side}Instances`), 0, rule, complain),
    timeout: duration(`${side}Timeout`, rule, complain),
  });
  const [min, max] = [bound('min'), bound('max')];
  if (min.count > max.count) {
    complain(rule, 'minInstances is greater than maxInstances. Lower it, or swap the two.');
  }
  return { type: 'minMax', min, max };
}

function text(element: XmlElement, name: string): string {
  return attribute(element, name)?.trim() ?? '';
}

/** NaN after a complaint, so that no comparison adds a second one. */
function wholeNumber(
  name: string,
  written: string,
  least: number,
  where: XmlElement,
  complain: Complain,
): number {
  const value = /^\d+$/.test(written) ? Number(written) : NaN;
  if (Number.isSafeInteger(value) && value >= least) return value;
  const found = written === '' ? 'missing' : `"${written}"`;
  complain(where, `${name} is ${found}. Give a whole number of ${least} or more.`);
  return NaN;
}

function duration(name: string, rule: XmlElement, complain: Complain): string {
  const written = text(rule, name);
  const parsed = parseDuration(written);
  if (written === '') complain(rule, `${name} is missing. Give a duration such as PT30M.`);
  else if (!parsed.ok) complain(rule, `${name}: ${parsed.problem.message}`);
  return written;
}
