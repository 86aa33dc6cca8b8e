import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import {
  defaultResource,
  detectResources,
  envDetector,
  resourceFromAttributes,
} from '@opentelemetry/resources';
import {
  BasicTracerProvider,
  BatchSpanProcessor,
  type SpanExporter,
} from '@opentelemetry/sdk-trace-base';
import type { Logger } from 'pino';
import type { Tracer } from './spans';
import type { TracedProcess } from './start-tracing';
import { formatTraceparent, parseTraceparent } from './traceparent';

const KINDS = { server: SpanKind.SERVER, internal: SpanKind.INTERNAL };
/** With the SDK's limit on the number of queued spans, this bounds the queue in bytes. */
const LONGEST_ATTRIBUTE = 256;
const FLUSH_WITHIN_MS = 3000;

/** The SDK reads the endpoint, the headers, the sampler and the queue's size from the environment. */
export function createOtlpTracer({ name, version, log }: TracedProcess): Tracer {
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ 'service.name': name, 'service.version': version }))
      .merge(detectResources({ detectors: [envDetector] })),
    spanLimits: { attributeValueLengthLimit: LONGEST_ATTRIBUTE },
    spanProcessors: [new BatchSpanProcessor(withWarnings(new OTLPTraceExporter(), log))],
  });
  const tracer = provider.getTracer('millrace', version);

  return {
    startSpan(spanName, { kind, parent, attributes }) {
      const ids = parseTraceparent(parent);
      const context = ids
        ? trace.setSpanContext(ROOT_CONTEXT, { ...ids, isRemote: kind === 'server' })
        : ROOT_CONTEXT;
      const span = tracer.startSpan(spanName, { kind: KINDS[kind], attributes }, context);
      return {
        traceparent: formatTraceparent(span.spanContext()),
        end(lastAttributes = {}, errorType) {
          span.setAttributes({ ...lastAttributes, 'error.type': errorType });
          if (errorType) span.setStatus({ code: SpanStatusCode.ERROR });
          span.end();
        },
      };
    },
    async close() {
      // A failed export has been logged, and must not make the shutdown fail or wait.
      const flushed = provider.shutdown().catch(() => undefined);
      await Promise.race([flushed, sleep(FLUSH_WITHIN_MS, undefined, { ref: false })]);
    },
  };
}

/** Logs once when the collector stops taking spans, and once when it takes them again. */
function withWarnings(exporter: SpanExporter, log: Logger): SpanExporter {
  let isFailing = false;
  return {
    export(spans, done) {
      exporter.export(spans, (result) => {
        const { error } = result;
        if (error && !isFailing) {
          log.warn({ reason: error.message }, 'Spans could not be exported, and are dropped');
        } else if (!error && isFailing) {
          log.info('Spans are exported again');
        }
        isFailing = error !== undefined;
        done(result);
      });
    },
    shutdown: () => exporter.shutdown(),
  };
}
