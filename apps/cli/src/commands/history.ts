import { type Command, Option } from 'commander';
import type { HistoryOptions } from '../api/history';
import { withServerOptions } from '../api/options';
import { positiveInteger } from '../arguments';

export function history(program: Command): void {
  const xes = new Option(
    '--xes',
    'print an XES log: of the instance, the process or the whole org',
  );
  const command = program
    .command('history')
    .description("show an instance's events, or export histories for process mining")
    .argument('[instance]', 'the id of the instance')
    .option('--at-version <n>', 'show the instance as it was after that event', positiveInteger)
    .addOption(xes.conflicts(['atVersion', 'json']))
    .option('--process <key>', 'with --xes: all instances of this process');
  withServerOptions(command).action(async (id: string | undefined, options: HistoryOptions) => {
    const { runHistory } = await import('../api/history');
    await runHistory(id, options);
  });
}
