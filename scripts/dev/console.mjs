import react from '@vitejs/plugin-react';
import { createServer } from 'vite';
import { consoleOptions } from '../build-console.mjs';

const GATEWAY_PATHS = '^/(api/|health/|swagger-ui/|docs$|openapi\\.json$)';

/** Serves the console from its source, and forwards the gateway's paths to `apiUrl`. */
export async function serveConsole(apiUrl) {
  const vite = await createServer({
    ...consoleOptions,
    plugins: [react()],
    server: {
      host: '127.0.0.1',
      // The gateway requires Origin to match Host, so the proxy must change neither of them.
      proxy: { [GATEWAY_PATHS]: { target: apiUrl, changeOrigin: false } },
    },
  });
  await vite.listen();
  return { url: vite.resolvedUrls.local[0], stop: () => vite.close() };
}
