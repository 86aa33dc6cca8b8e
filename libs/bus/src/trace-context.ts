import { isJsonObject, type JsonObject, type Result, type Subject } from '@millrace/contracts';
import { type Span, startSpan } from '@millrace/tracing';

/**
 * Finds the objects that carry a trace context. A request is one item or a list of items, and an
 * item has the context in its `caller` or in itself.
 */
function carriersOf(request: unknown): JsonObject[] {
  const items: unknown[] = Array.isArray(request) ? request : [request];
  return items.filter(isJsonObject).map((item) => (isJsonObject(item.caller) ? item.caller : item));
}

/** Adds the context to a request that has no `caller`. A service that does not trace ignores it. */
export function withTraceparent(request: unknown, traceparent: string): unknown {
  if (Array.isArray(request)) return request.map((item) => withTraceparent(item, traceparent));
  return isJsonObject(request) && !request.caller ? { ...request, traceparent } : request;
}

/**
 * Starts a span in each trace that has a part in this request, and makes that span the parent of
 * what the handler does.
 */
export function startServerSpans(subject: Subject<unknown, unknown>, request: unknown): Span[] {
  const spans = new Map<string, Span | undefined>();
  for (const carrier of carriersOf(request)) {
    const { traceparent: parent, orgId } = carrier;
    if (typeof parent !== 'string') continue;
    if (!spans.has(parent)) {
      const attributes = {
        'millrace.service': subject.service,
        'millrace.org_id': typeof orgId === 'string' ? orgId : undefined,
      };
      spans.set(parent, startSpan(subject.name, { kind: 'server', parent, attributes }));
    }
    carrier.traceparent = spans.get(parent)?.traceparent ?? parent;
  }
  return [...spans.values()].filter((span) => span !== undefined);
}

/** A refusal that is the caller's fault does not mark the span as failed. */
export function endServerSpans(spans: Span[], result: Result<unknown>): void {
  const problem = result.ok ? undefined : result.problem;
  const isError = problem?.kind === 'internal' || problem?.kind === 'unavailable';
  for (const span of spans) {
    span.end({ 'millrace.outcome': problem?.kind ?? 'ok' }, isError ? problem.code : undefined);
  }
}
