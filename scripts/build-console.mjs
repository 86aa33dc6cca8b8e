// Bundles the console into static files, with nothing inline and nothing from another host.
import { resolve } from 'node:path';
import { build } from 'vite';

/** What the build and the development server have in common. */
export const consoleOptions = {
  configFile: false,
  root: resolve(import.meta.dirname, '../apps/console'),
  logLevel: 'warn',
  resolve: { tsconfigPaths: true },
};

export async function buildConsole(folder) {
  await build({
    ...consoleOptions,
    base: './',
    // Whatever NODE_ENV the caller has, such as a test run's, React is built for production.
    define: { 'process.env.NODE_ENV': '"production"' },
    oxc: { jsx: { runtime: 'automatic', development: false } },
    build: {
      outDir: resolve(folder),
      emptyOutDir: true,
      license: { fileName: 'licenses.md' },
      reportCompressedSize: false,
      rolldownOptions: {
        onLog(level, log, handle) {
          // "use client" speaks to servers that render React, and there is none.
          if (log.code !== 'MODULE_LEVEL_DIRECTIVE') handle(level, log);
        },
      },
    },
  });
}
