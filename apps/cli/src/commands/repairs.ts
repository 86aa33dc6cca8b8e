import type { Command } from 'commander';
import { withServerOptions, withVariableOptions } from '../api/options';
import type * as api from '../api/repairs';
import { pairs, positiveInteger, repeated } from '../arguments';

const load = (): Promise<typeof api> => import('../api/repairs');

export function tokens(program: Command): void {
  const command = program
    .command('tokens')
    .description("list an instance's tokens, with their scopes and local variables")
    .argument('<instance>', 'the id of the instance')
    .option('--element <id>', 'only those at this element')
    .option('--limit <n>', 'at most this many', positiveInteger, 100);
  withServerOptions(command).action(async (id: string, options: api.TokensOptions) =>
    (await load()).runTokens(id, options),
  );
}

export function set(program: Command): void {
  const command = program
    .command('set')
    .description("set an instance's variables, or the local variables of one of its tokens")
    .argument('<instance>', 'the id of the instance')
    .option('--element <id>', 'in the only token at this element')
    .option('--token <id>', 'in this token', positiveInteger);
  withServerOptions(withVariableOptions(command)).action(
    async (id: string, options: api.SetOptions) => (await load()).runSet(id, options),
  );
}

export function modify(program: Command): void {
  const command = program
    .command('modify')
    .description('end tokens of an instance and start others, all or nothing')
    .argument('<instance>', 'the id of the instance')
    .option('--terminate <element>', 'end every token at this element; may be repeated', repeated)
    .option('--terminate-token <id>', 'end this token; may be repeated', repeated)
    .option('--activate <element>', 'start this element; may be repeated', repeated)
    .option('--scope <token>', 'start the elements in this token of a sub-process', positiveInteger)
    .option('--local <name=value>', 'a local variable of the new tokens; may be repeated', pairs)
    .option('--reason <text>', 'why, for the history')
    .option('--dry-run', 'show the result, and change nothing');
  withServerOptions(withVariableOptions(command)).action(
    async (id: string, options: api.ModifyOptions) => (await load()).runModify(id, options),
  );
}

export function restart(program: Command): void {
  const command = program
    .command('restart')
    .description('start a new instance with the variables and positions that one had')
    .argument('<instance>', 'the id of the instance')
    .option('--at-version <n>', 'as it was after this event', positiveInteger)
    .option('--to <definition>', 'run this version: an id, a key, or KEY@VERSION')
    .option('--map <old=new>', 'an element whose id has changed; may be repeated', pairs);
  withServerOptions(command).action(async (id: string, options: api.RestartOptions) =>
    (await load()).runRestart(id, options),
  );
}

export function timers(program: Command): void {
  const command = program
    .command('timers')
    .description('list the timers that instances wait for')
    .argument('[instance]', 'only those of this instance')
    .option('--element <id>', 'only those of this event')
    .option('--limit <n>', 'at most this many', positiveInteger, 50);
  withServerOptions(command).action(async (id: string | undefined, options: api.TokensOptions) =>
    (await load()).runTimers(id, options),
  );
}

export function reschedule(program: Command): void {
  const command = program
    .command('reschedule')
    .description('change when a timer fires')
    .argument('<timer>', 'the id of the timer')
    .argument('<time>', 'an ISO 8601 time with an offset, or "now"');
  withServerOptions(command).action(async (id: string, time: string, options: api.ServerOptions) =>
    (await load()).runReschedule(id, time, options),
  );
}

export function retire(program: Command): void {
  const descriptions = [
    ['retire', 'stop a process version from starting instances'],
    ['reinstate', 'let a retired process version start instances again'],
  ] as const;
  for (const [name, description] of descriptions) {
    const command = program
      .command(name)
      .description(description)
      .argument('<definition>', 'an id, KEY@VERSION, or a key for its latest version');
    withServerOptions(command).action(async (reference: string, options: api.ServerOptions) =>
      (await load()).runRetirement(reference, name === 'retire', options),
    );
  }
}
