import type { Command } from 'commander';
import { check } from './check';
import { deploy } from './deploy';
import { start } from './start';
import { signal } from './signal';
import { message } from './message';
import { instances } from './instances';
import { history } from './history';
import { migrate } from './migrate';
import { decide } from './decide';
import { test } from './test';

/**
 * Each command only declares its flags here, and imports its code when it runs,
 * so that no command waits for the libraries of another.
 */
export const commands: ((program: Command) => void)[] = [
  deploy,
  start,
  signal,
  message,
  instances,
  history,
  migrate,
  check,
  test,
  decide,
];
