import { Option } from 'commander';

/** Not imported from libs/contracts, which would slow down every command's start. */
const CHOICES = ['millrace', 'camunda7', 'camunda8', 'auto'];

export function dialectOption(
  description = "whose rules the models follow; auto goes by each file's origin",
): Option {
  return new Option('--dialect <name>', description).choices(CHOICES).env('MILLRACE_DIALECT');
}
