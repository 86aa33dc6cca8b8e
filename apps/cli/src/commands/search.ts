import type { Command } from 'commander';
import { withFilterOptions } from '../api/filter-options';
import { withServerOptions } from '../api/options';
import type { IncidentsOptions, SearchOptions } from '../api/search';
import { positiveInteger } from '../arguments';

export function search(program: Command): void {
  const command = program
    .command('search')
    .description('find instances by their variables, tokens, incidents and times');
  withFilterOptions(command).option('--limit <n>', 'at most this many', positiveInteger, 50);
  withServerOptions(command).action(async (options: SearchOptions) => {
    await (await import('../api/search')).runSearch(options);
  });
}

export function incidents(program: Command): void {
  const command = program
    .command('incidents')
    .description('list the open incidents, grouped by cause')
    .option('--process <key>', 'only those of this process');
  withServerOptions(command).action(async (options: IncidentsOptions) => {
    await (await import('../api/search')).runIncidents(options);
  });
}
