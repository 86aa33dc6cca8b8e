import type { Operation } from '@millrace/client';
import { Argument, type Command } from 'commander';
import { withFilterOptions } from '../api/filter-options';
import type { OperateOptions, OperationsOptions } from '../api/operations';
import { withServerOptions, withVariableOptions } from '../api/options';
import { texts } from '../arguments';

const ACTIONS: Operation['action'][] = [
  'resolve',
  'set_variables',
  'modify',
  'migrate',
  'suspend',
  'resume',
  'cancel',
  'erase',
];

export function operate(program: Command): void {
  const command = program
    .command('operate')
    .description('do one action to all the instances that a filter selects')
    .addArgument(new Argument('<action>', 'what to do to each').choices(ACTIONS));
  withVariableOptions(withFilterOptions(command))
    .option('--terminate <element>', 'for modify: remove the tokens here; may be repeated', texts)
    .option('--activate <element>', 'for modify: add a token here; may be repeated', texts)
    .option('--reason <text>', 'for modify and erase: why')
    .option(
      '--parameters <json>',
      "the body of the action's route, or @FILE to read it from a file",
    )
    .option('--dry-run', 'only count the instances')
    .option('--yes', 'do not ask for confirmation')
    .option('--no-wait', 'return once the operation is accepted');
  withServerOptions(command).action(
    async (action: Operation['action'], options: OperateOptions) => {
      await (await import('../api/operations')).runOperate(action, options);
    },
  );
}

export function operations(program: Command): void {
  const command = program
    .command('operations')
    .description('list operations, or show one with its failures')
    .argument('[id]', 'the operation to show')
    .option('--wait', 'wait until it has ended')
    .option('--cancel', 'stop it');
  withServerOptions(command).action(async (id: string | undefined, options: OperationsOptions) => {
    await (await import('../api/operations')).runOperations(id, options);
  });
}
