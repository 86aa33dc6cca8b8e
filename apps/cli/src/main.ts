#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { commands } from './commands';
import { Failure } from './failure';

const program = new Command('millrace')
  .description(manifest.description)
  .version(manifest.version)
  .showHelpAfterError('Add --help to see what this command takes.')
  .exitOverride();

for (const register of commands) register(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof Failure) {
    console.error(`error: ${error.message}`);
    process.exitCode = error.exitCode;
  } else {
    throw error;
  }
}
