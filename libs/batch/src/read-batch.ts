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
import { findSyntax, type Setting } from './syntax';

type ReportFault = (where: XmlElement, message: string) => void;

/** The execution types by their names in a model. The first name of a type is the usual one. */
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
  const syntax = findSyntax(activity);
  if (!syntax) return ok(undefined);

  const faults: Fault[] = [];
  const elementId = attribute(activity, 'id');
  const reportFault: ReportFault = ({ line }, message) => {
    faults.push({ resource, line, elementId, message });
  };
  const all = (name: string): Setting[] => syntax.settings.filter((each) => each.name === name);
  const only = (name: string): Setting | undefined => {
    const [first, second] = all(name);
    if (second) reportFault(second.element, `${name} is given twice. Keep one.`);
    return first;
  };

  const batch: BatchConfiguration = {
    activity: readKind(activity, reportFault),
    maxSize: readSize(only('maxBatchSize'), syntax.element, reportFault),
    execution: readExecution(only('executionType'), reportFault),
    groupBy: all('groupingCharacteristic').flatMap((each) => readGrouping(each, reportFault)),
    rule: readRule(only('activationRule'), reportFault),
  };
  if (faults.length === 0) return ok(batch);
  return refuse('unprocessable', 'INVALID_BATCH', 'The batch configuration has faults.', faults);
}

function readKind(activity: XmlElement, reportFault: ReportFault): BatchConfiguration['activity'] {
  if (/task$/i.test(activity.name)) return 'task';
  if (
    !SUB_PROCESSES.includes(activity.name) ||
    parseBoolean(attribute(activity, 'triggeredByEvent'))
  ) {
    reportFault(
      activity,
      'Only a task or an embedded sub-process can be a batch activity. ' +
        'Move the batch properties to one.',
    );
  }
  return 'subProcess';
}

function readSize(
  setting: Setting | undefined,
  around: XmlElement,
  reportFault: ReportFault,
): number {
  if (setting) return wholeNumber('maxBatchSize', setting.value, 1, setting.element, reportFault);
  reportFault(around, 'A batch activity needs a maxBatchSize. Add that property.');
  return 1;
}

function readExecution(
  setting: Setting | undefined,
  reportFault: ReportFault,
): BatchConfiguration['execution'] {
  if (!setting) return 'parallel';
  const name = setting.value.toLowerCase() || 'parallel';
  const execution = new Map(Object.entries(EXECUTIONS)).get(name);
  if (execution) return execution;
  reportFault(
    setting.element,
    `The executionType "${setting.value}" is unknown. ` +
      'Use parallel, sequential, sequential-taskbased or sequential-casebased.',
  );
  return 'parallel';
}

function readGrouping(setting: Setting, reportFault: ReportFault): string[] {
  const remedy = 'Nest one processVariable in it for each variable, with the name as its value.';
  if (setting.value !== '') {
    reportFault(setting.element, `A groupingCharacteristic takes no value of its own. ${remedy}`);
  }
  for (const { name, value, element } of setting.inner) {
    if (name === 'processVariable' && value !== '') continue;
    reportFault(element, `This part of the groupingCharacteristic names no variable. ${remedy}`);
  }
  return setting.inner.map(({ value }) => value);
}

function readRule(setting: Setting | undefined, reportFault: ReportFault): ActivationRule | null {
  if (!setting) return null;
  const remedy = 'Nest one thresholdRule or one minMaxRule in the activationRule.';
  const [rule, second] = setting.inner;
  if (setting.value !== '') {
    reportFault(setting.element, `An activationRule takes no value of its own. ${remedy}`);
  }
  if (second) reportFault(second.element, `There is more than one rule. ${remedy}`);
  if (!rule) return null;
  if (rule.name === 'thresholdRule') return readThreshold(rule.element, reportFault);
  if (rule.name === 'minMaxRule') return readMinMax(rule.element, reportFault);
  reportFault(rule.element, `The rule "${rule.name}" is unknown. ${remedy}`);
  return null;
}

function readThreshold(rule: XmlElement, reportFault: ReportFault): ActivationRule | null {
  const written = text(rule, 'threshold') || text(rule, 'num') || '0';
  const count = wholeNumber('threshold', written, 0, rule, reportFault);
  if (text(rule, 'timeout')) {
    return { type: 'threshold', count, timeout: duration('timeout', rule, reportFault) };
  }
  const variable = text(rule, 'duedate');
  if (variable) return { type: 'dueDate', count, variable };
  reportFault(rule, 'This thresholdRule could wait for ever. Give it a timeout or a duedate.');
  return null;
}

function readMinMax(rule: XmlElement, reportFault: ReportFault): ActivationRule {
  const bound = (side: string): { count: number; timeout: string } => ({
    count: wholeNumber(`${side}Instances`, text(rule, `${side}Instances`), 0, rule, reportFault),
    timeout: duration(`${side}Timeout`, rule, reportFault),
  });
  const [min, max] = [bound('min'), bound('max')];
  if (min.count > max.count) {
    reportFault(rule, 'minInstances is greater than maxInstances. Lower it, or swap the two.');
  }
  return { type: 'minMax', min, max };
}

function text(element: XmlElement, name: string): string {
  return attribute(element, name)?.trim() ?? '';
}

/** Returns NaN after reporting a fault, so that later comparisons do not report a second one. */
function wholeNumber(
  name: string,
  written: string,
  least: number,
  where: XmlElement,
  reportFault: ReportFault,
): number {
  const value = /^\d+$/.test(written) ? Number(written) : NaN;
  if (Number.isSafeInteger(value) && value >= least) return value;
  const found = written === '' ? 'missing' : `"${written}"`;
  reportFault(where, `${name} is ${found}. Give a whole number of ${least} or more.`);
  return NaN;
}

function duration(name: string, rule: XmlElement, reportFault: ReportFault): string {
  const written = text(rule, name);
  const parsed = parseDuration(written);
  if (written === '') reportFault(rule, `${name} is missing. Give a duration such as PT30M.`);
  else if (!parsed.ok) reportFault(rule, `${name}: ${parsed.problem.message}`);
  return written;
}
