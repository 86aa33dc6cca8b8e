import { type Command, Option } from 'commander';
import { pairs } from '../arguments';

export interface ServerOptions {
  url?: string;
  org?: string;
  json?: boolean;
}

export interface VariableOptions {
  variables?: string;
  var?: [string, string][];
}

/**
 * Adds `--url`, `--org` and `--json`. The API key has no flag, because other users of the machine
 * can see a command line.
 */
export function withServerOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--url <url>', 'the server (default: http://127.0.0.1:8080)').env('MILLRACE_URL'),
    )
    .addOption(new Option('--org <id>', "the org (default: the key's)").env('MILLRACE_ORG'))
    .option('--json', 'print JSON, for programs')
    .addHelpText('after', '\nIf the server needs a key, put it in MILLRACE_KEY.');
}

export function withVariableOptions(command: Command): Command {
  return command
    .option('--variables <json>', 'a JSON object, or @FILE to read one from a file')
    .option('--var <name=value>', 'one variable: JSON if it parses, otherwise text', pairs);
}
