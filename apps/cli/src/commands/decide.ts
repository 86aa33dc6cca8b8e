import { Option, type Command } from 'commander';
import type { DecideOptions } from '../decide/decide';
import { dialectOption } from '../dialect-option';

export function decide(program: Command): void {
  program
    .command('decide')
    .description('evaluate a DMN decision without a server')
    .argument('<file...>', 'DMN files: the model, then those that it imports')
    .option('--decision <name>', 'id or name of a decision, decision service or knowledge model')
    .option('--input <json>', 'the variables as a JSON object, or @FILE to read them from a file')
    .option('--now <instant>', 'the time that now() and today() use, such as 2030-06-01T09:00:00Z')
    .addOption(dialectOption())
    .option('--json', 'print the matched rules beside the result')
    .addOption(
      new Option(
        '--jsonl',
        'read a {"decision", "variables"} request from each input line, and print one result each',
      ).conflicts('input'),
    )
    .action(async (files: string[], options: DecideOptions) => {
      const { runDecide } = await import('../decide/decide');
      await runDecide(files, options);
    });
}
