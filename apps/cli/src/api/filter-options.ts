import { type ConditionText, splitCondition } from '@millrace/text';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { texts } from '../arguments';

export const STATES = [
  'active',
  'suspended',
  'completed',
  'terminated',
  'cancelled',
  'failed',
] as const;

export interface FilterOptions {
  process?: string;
  definition?: string;
  state?: (typeof STATES)[number];
  businessKey?: string;
  incidents?: boolean;
  incidentCode?: string;
  element?: string;
  parent?: string;
  id?: string[];
  idContains?: string;
  startedAfter?: string;
  startedBefore?: string;
  endedAfter?: string;
  endedBefore?: string;
  where?: ConditionText[];
}

/** Adds a flag for each field of a search filter. */
export function withFilterOptions(command: Command): Command {
  return command
    .option('--process <key>', 'only those of this process')
    .option('--definition <id>', 'only those of this process version')
    .addOption(new Option('--state <state>', 'only those in this state').choices(STATES))
    .option('--business-key <key>', 'only those with this business key')
    .option('--incidents', 'only those with an open incident')
    .option('--no-incidents', 'only those without one')
    .option('--incident-code <code>', 'only those with an open incident of this code')
    .option('--element <id>', 'only those with a token at this element')
    .option('--parent <id>', 'only those that this instance called')
    .option('--id <id>', 'only this instance; may be repeated', texts)
    .option('--id-contains <text>', 'only those whose id contains this')
    .option('--started-after <time>', 'only those that started after this ISO 8601 time')
    .option('--started-before <time>', 'only those that started before it')
    .option('--ended-after <time>', 'only those that ended after it')
    .option('--ended-before <time>', 'only those that ended before it')
    .option(
      '--where <condition>',
      "a variable, one of = != > >= < <= ~ (contains), and a value: 'total>100'; may be repeated",
      conditions,
    );
}

function conditions(text: string, earlier: ConditionText[] = []): ConditionText[] {
  const condition = splitCondition(text);
  if (condition) return [...earlier, condition];
  throw new InvalidArgumentError(
    "Write a name, one of = != > >= < <= ~, and a value: 'total>100'.",
  );
}
