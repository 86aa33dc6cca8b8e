import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: { include: ['tests/release/*.test.ts'], testTimeout: 600_000 },
});
