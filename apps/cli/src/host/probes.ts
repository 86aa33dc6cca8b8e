import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { findOwnProblems, isBearerOf, type Platform, type Running } from '@millrace/platform';

type Probed = Pick<Platform, 'bus' | 'telemetry'> & Partial<Platform>;

interface ProbeKeys {
  adminKey?: string;
  metricsKey?: string;
}

/** Health and metrics for a process that has no gateway. */
export async function serveProbes(
  platform: Probed,
  host: string,
  port: number,
  keys: ProbeKeys,
): Promise<Running> {
  const server = createServer((request, response) => {
    void answer(platform, request, keys).then(([status, text]) => {
      response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(text);
    });
  });
  await once(server.listen(port, host), 'listening');
  return {
    close: async () => {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

async function answer(
  { bus, database, telemetry }: Probed,
  request: IncomingMessage,
  { adminKey, metricsKey }: ProbeKeys,
): Promise<[number, string]> {
  switch (request.url?.split('?')[0]) {
    case '/health/live':
      return [200, 'live'];
    case '/health/ready': {
      const problems = await findOwnProblems(bus, database);
      return problems.length === 0 ? [200, 'ready'] : [503, ['not ready', ...problems].join('\n')];
    }
    case '/metrics':
      if (
        adminKey &&
        ![adminKey, metricsKey].some((key) => isBearerOf(key, request.headers.authorization))
      ) {
        return [401, 'Send the metrics key or the admin key as "Authorization: Bearer KEY".'];
      }
      return [200, await telemetry.registry.metrics()];
    default:
      return [
        404,
        'This process has no gateway. It serves /health/live, /health/ready and /metrics.',
      ];
  }
}
