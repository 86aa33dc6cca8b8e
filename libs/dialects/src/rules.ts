/** Everything in which the dialects differ. Other code asks for a rule, never for a dialect. */
import type { Dialect } from '@millrace/contracts';

export interface Rule<Value extends string = string> extends Readonly<Record<Dialect, Value>> {
  /** The situation that the rule is about. Warnings and the manual show it. */
  readonly subject: string;
  /** What happens under each value. */
  readonly meanings: Readonly<Record<Value, string>>;
}

function rule<const Value extends string>(
  subject: string,
  meanings: Record<Value, string>,
  values: Record<Dialect, NoInfer<Value>>,
): Rule<Value> {
  return { subject, meanings, ...values };
}

export const RULES = {
  callWithoutMappings: rule(
    'A call without mappings',
    { all: 'passes and returns all variables', none: 'passes and returns no variables' },
    { millrace: 'all', camunda7: 'none', camunda8: 'all' },
  ),
  outputsAtUncaughtEscalation: rule(
    '`camunda:out` at an escalation that nothing catches',
    { skipped: 'is not applied', applied: 'is applied' },
    { millrace: 'skipped', camunda7: 'applied', camunda8: 'skipped' },
  ),
  uncaughtError: rule(
    'An error that nothing catches',
    {
      failsInstance: 'fails the instance',
      endsBranch: 'ends only its branch',
      incident: 'is an incident',
    },
    { millrace: 'failsInstance', camunda7: 'endsBranch', camunda8: 'incident' },
  ),
  failedExpression: rule(
    'An expression that fails',
    {
      incident: 'is an incident',
      null: 'gives null, which is an incident where a value is needed',
    },
    { millrace: 'incident', camunda7: 'incident', camunda8: 'null' },
  ),
  unsetVariableInCondition: rule(
    'A condition on an unset variable',
    { notTrue: 'is not true', incident: 'is an incident' },
    { millrace: 'notTrue', camunda7: 'incident', camunda8: 'incident' },
  ),
  compensationOrder: rule(
    'Compensation handlers',
    { reverse: 'run one at a time, in reverse order', together: 'start together' },
    { millrace: 'reverse', camunda7: 'together', camunda8: 'together' },
  ),
  conditionalEventRepeats: rule(
    'A non-interrupting conditional event',
    {
      whenTurnsTrue: 'fires when its condition turns true',
      atEachChange: 'fires at each change while its condition is true, or at its `variableEvents`',
    },
    { millrace: 'whenTurnsTrue', camunda7: 'atEachChange', camunda8: 'whenTurnsTrue' },
  ),
  messageRecipients: rule(
    'A message',
    { one: 'reaches one instance', onePerProcess: 'reaches one instance of each process' },
    { millrace: 'one', camunda7: 'one', camunda8: 'onePerProcess' },
  ),
  messageStartWithActiveKey: rule(
    'A message start while an instance with that key runs',
    { startsAnother: 'starts another instance', waits: 'waits in the buffer until that one ends' },
    { millrace: 'startsAnother', camunda7: 'startsAnother', camunda8: 'waits' },
  ),
  storedTemporal: rule(
    'A stored date, time or duration',
    { typed: 'keeps its type', text: 'becomes ISO 8601 text' },
    { millrace: 'typed', camunda7: 'typed', camunda8: 'text' },
  ),
  loopCounterStart: rule(
    '`loopCounter`',
    {
      byFile:
        'counts from 1, or from 0 with `camunda:collection` or in a file that declares Camunda 7',
      zero: 'counts from 0',
      one: 'counts from 1',
    },
    { millrace: 'byFile', camunda7: 'zero', camunda8: 'one' },
  ),
  sequentialInstanceCount: rule(
    '`numberOfInstances` in a sequential loop',
    { total: 'is the total', created: 'counts the instances made so far' },
    { millrace: 'total', camunda7: 'total', camunda8: 'created' },
  ),
  timerDateWithoutOffset: rule(
    'A timer date without an offset',
    { refused: 'is refused', serverZone: "is in the server's time zone" },
    { millrace: 'refused', camunda7: 'serverZone', camunda8: 'refused' },
  ),
  defaultDecisionResult: rule(
    'A decision without `mapDecisionResult`',
    {
      byFile: 'gives its value, or a list of rows in a file that declares Camunda 7',
      resultList: 'gives a list of rows',
      value: 'gives its value',
    },
    { millrace: 'byFile', camunda7: 'resultList', camunda8: 'value' },
  ),
  decisionWithoutResultVariable: rule(
    'A decision without a result variable',
    { outputs: 'sets a variable for each output', nothing: 'sets no variable' },
    { millrace: 'outputs', camunda7: 'nothing', camunda8: 'outputs' },
  ),
  taskExpression: rule(
    "A task's `expression` that calls no bean",
    {
      job: 'is a job, unless it is a simple calculation in a service task',
      engine: 'runs in the engine',
    },
    { millrace: 'job', camunda7: 'engine', camunda8: 'engine' },
  ),
  failedLabel: rule(
    "JUEL that fails in a task's name, a map's key or the arguments of a task's bean call",
    { text: 'stays as it is written', incident: 'is an incident' },
    { millrace: 'text', camunda7: 'incident', camunda8: 'incident' },
  ),
  juelArithmetic: rule(
    "In a process's JUEL, `'0' + '7'` and a division by null",
    { lenient: "give `'07'` and null", java: 'give 7 and an incident' },
    { millrace: 'lenient', camunda7: 'java', camunda8: 'java' },
  ),
  hasNullVariable: rule(
    "JUEL's `hasVariable` for a variable that holds null",
    { false: 'is false', true: 'is true' },
    { millrace: 'false', camunda7: 'true', camunda8: 'true' },
  ),
  emptyOutputCell: rule(
    'An empty output cell',
    { null: 'is null', omitted: 'is left out of its row' },
    { millrace: 'null', camunda7: 'omitted', camunda8: 'null' },
  ),
  singleEntryOfWideRow: rule(
    '`singleEntry` or `collectEntries` on a row of several values',
    { row: 'gives the row', error: 'is an error' },
    { millrace: 'row', camunda7: 'error', camunda8: 'row' },
  ),
  wrongTypeRef: rule(
    'A value of the wrong `typeRef`, such as 4.2 for `integer`,',
    { lenient: "is kept in Camunda's files, and is null in others", error: 'is an error' },
    { millrace: 'lenient', camunda7: 'error', camunda8: 'lenient' },
  ),
  feel: rule(
    'FEEL, where Camunda and the standard differ,',
    { standard: 'follows the standard', camunda: 'follows Camunda' },
    { millrace: 'standard', camunda7: 'camunda', camunda8: 'camunda' },
  ),
  listeners: rule(
    'A listener without a script',
    { scriptsOnly: 'is skipped', all: 'runs' },
    { millrace: 'scriptsOnly', camunda7: 'all', camunda8: 'all' },
  ),
  restConnector: rule(
    "Camunda 8's REST connector",
    { job: 'is a job for your own worker', builtIn: 'runs on the built-in HTTP worker' },
    { millrace: 'job', camunda7: 'job', camunda8: 'builtIn' },
  ),
};

export type RuleName = keyof typeof RULES;

/** The value of each rule in one dialect. */
export type Rules = { readonly [Name in RuleName]: (typeof RULES)[Name][Dialect] };

function valuesOf(dialect: Dialect): Rules {
  const entries = Object.entries(RULES).map(([name, each]) => [name, each[dialect]]);
  return Object.freeze(Object.fromEntries(entries)) as Rules;
}

const BY_DIALECT: Record<Dialect, Rules> = {
  millrace: valuesOf('millrace'),
  camunda7: valuesOf('camunda7'),
  camunda8: valuesOf('camunda8'),
};

export function rulesOf(dialect: Dialect): Rules {
  return BY_DIALECT[dialect];
}
