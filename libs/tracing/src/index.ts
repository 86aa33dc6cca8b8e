export { requestContext } from './request-context';
export { isTracing, type Span, startSpan } from './spans';
export { startTracing } from './start-tracing';
export { readTraceparent } from './traceparent';
