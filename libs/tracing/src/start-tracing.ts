import type { Logger } from 'pino';
import { setTracer } from './spans';

export interface TracedProcess {
  /** The service's name, unless `OTEL_SERVICE_NAME` gives another. */
  name: string;
  version: string;
  log: Logger;
}

/** Turns tracing on if the standard variables ask for it. Otherwise the SDK is not even loaded. */
export async function startTracing(traced: TracedProcess): Promise<{ close(): Promise<void> }> {
  if (!isWanted(traced.log)) return { close: () => Promise.resolve() };
  const { createOtlpTracer } = await import('./otlp-tracer');
  const tracer = createOtlpTracer(traced);
  setTracer(tracer);
  return {
    close() {
      setTracer(undefined);
      return tracer.close();
    },
  };
}

function isWanted(log: Logger): boolean {
  const read = (name: string): string => process.env[`OTEL_${name}`]?.trim().toLowerCase() ?? '';
  const endpoint = read('EXPORTER_OTLP_TRACES_ENDPOINT') || read('EXPORTER_OTLP_ENDPOINT');
  if (!endpoint || read('SDK_DISABLED') === 'true' || read('TRACES_EXPORTER') === 'none') {
    return false;
  }
  if (!/^https?:\/\//.test(endpoint) || !URL.canParse(endpoint)) {
    log.warn('Tracing is off: the OTLP endpoint is not a URL such as http://localhost:4318');
    return false;
  }
  if ((read('EXPORTER_OTLP_TRACES_PROTOCOL') || read('EXPORTER_OTLP_PROTOCOL')) === 'grpc') {
    log.warn("Spans are sent over HTTP and not gRPC. Name the collector's HTTP port, usually 4318");
  }
  return true;
}
