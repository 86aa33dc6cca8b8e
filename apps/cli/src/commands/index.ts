import type { Command } from 'commander';
import { cluster } from './cluster';
import { replay } from './replay';
import { serve } from './serve';
import { check } from './check';
import { deploy } from './deploy';
import { start } from './start';
import { signal } from './signal';
import { message } from './message';
import { instances } from './instances';
import { history } from './history';
import { migrate } from './migrate';
import { decide } from './decide';
import { simulate } from './simulate';
import { test } from './test';

/**
 * Each command only declares its flags here, and imports its code when it runs,
 * so that no command waits for the libraries of another.
 */
export const commands: ((program: Command) => void)[] = [
  serve,
  cluster,
  deploy,
  start,
  signal,
  message,
  instances,
  history,
  migrate,
  replay,
  check,
  test,
  decide,
  simulate,
];
