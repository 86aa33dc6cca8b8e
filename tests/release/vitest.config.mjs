import { defineConfig } from 'vitest/config';
import { resolve } from '../../vitest.config.mjs';

export default defineConfig({
  resolve,
  test: {
    include: ['tests/release/*.test.ts'],
    globalSetup: ['tests/release/global-setup.ts'],
    // The default of ten seconds would also limit how long a server may take to stop.
    hookTimeout: 600_000,
    testTimeout: 600_000,
  },
});
