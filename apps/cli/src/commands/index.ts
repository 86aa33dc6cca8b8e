import type { Command } from 'commander';
import { check } from './check';
import { cluster } from './cluster';
import { decide } from './decide';
import { deploy } from './deploy';
import { erase, retention } from './erase';
import { history } from './history';
import { instances } from './instances';
import { message } from './message';
import { migrate } from './migrate';
import { operate, operations } from './operations';
import { proof, verify } from './proof';
import { modify, reschedule, restart, retire, set, timers, tokens } from './repairs';
import { replay } from './replay';
import { incidents, search } from './search';
import { serve } from './serve';
import { signal } from './signal';
import { simulate } from './simulate';
import { start } from './start';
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
  search,
  incidents,
  history,
  tokens,
  set,
  modify,
  migrate,
  restart,
  timers,
  reschedule,
  retire,
  operate,
  operations,
  erase,
  retention,
  proof,
  verify,
  replay,
  check,
  test,
  decide,
  simulate,
];
