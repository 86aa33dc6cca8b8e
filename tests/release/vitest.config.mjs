import { defineConfig } from 'vitest/config';
import { resolve } from '../../vitest.config.mjs';

export default defineConfig({
  resolve,
  test: { include: ['tests/release/*.test.ts'], testTimeout: 600_000 },
});
