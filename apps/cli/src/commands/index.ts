import type { Command } from 'commander';
import { decide } from './decide';

/**
 * Each command only declares its flags here, and imports its code when it runs,
 * so that no command waits for the libraries of another.
 */
export const commands: ((program: Command) => void)[] = [decide];
