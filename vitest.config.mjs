import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import base from './tsconfig.base.json' with { type: 'json' };

// Tests are outside tsconfig.json, so its paths do not reach them by themselves.
const alias = Object.entries(base.compilerOptions.paths).map(([find, [path]]) => ({
  find,
  replacement: join(import.meta.dirname, path),
}));
export const resolve = { alias };

// Files in one worker share the loaded libraries, and the servers of `useSharedSystem`.
const isolate = false;

/** The tests of faults and large inputs, which are too slow for `npm test`. */
const PRODUCTION = ['tests/{production,chaos,fault-simulation}/**/*.test.ts'];

const withServers = {
  globalSetup: ['tests/support/global-setup.ts'],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  isolate,
};

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        resolve,
        test: {
          name: 'unit',
          include: ['{apps,libs}/**/*.test.ts'],
          testTimeout: 60_000,
          hookTimeout: 60_000,
          isolate,
        },
      },
      {
        resolve,
        test: {
          name: 'system',
          include: ['tests/**/*.test.ts'],
          exclude: ['tests/release/**', ...PRODUCTION],
          ...withServers,
        },
      },
      { resolve, test: { name: 'production', include: PRODUCTION, ...withServers } },
    ],
  },
});
