import { freePort } from '@millrace/embedded';
import { Failure, UsageError } from '../failure';

export function adminKey(): string | undefined {
  return process.env.MILLRACE_ADMIN_KEY || undefined;
}

/** Opens /metrics and nothing else, so that a monitoring system needs no admin key. */
export function metricsKey(): string | undefined {
  return process.env.MILLRACE_METRICS_KEY || undefined;
}

/**
 * Checks the port before anything starts, so that a mistake is reported at once. Returns the port.
 */
export async function claimPort(host: string, port: number): Promise<number> {
  try {
    return await freePort(host, port);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'EADDRINUSE') throw new Failure(`Cannot listen on ${host}:${port}: ${message}.`);
    throw new Failure(
      `Port ${port} is in use; perhaps Millrace is running already, at ${urlOf(host, port)}. ` +
        `Stop what uses it, or choose another port, such as MILLRACE_PORT=${port + 1}.`,
    );
  }
}

export async function checkExposure(host: string): Promise<void> {
  const { isLoopback } = await import('@millrace/gateway');
  if (isLoopback(host) || adminKey()) return;
  throw new UsageError(
    `--host ${host} would allow access without a key. Set MILLRACE_ADMIN_KEY to a long random secret.`,
  );
}

export function urlOf(host: string, port: number): string {
  const name = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host;
  return `http://${name.includes(':') ? `[${name}]` : name}:${port}`;
}
