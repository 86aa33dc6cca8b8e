/** Ids, counts and codes. Never a variable, a key or other data of a user. */
export type Attributes = Record<string, string | number | undefined>;

export interface SpanOptions {
  kind: 'server' | 'internal';
  /** A `traceparent`. Without a valid one the span begins a trace. */
  parent?: string;
  attributes?: Attributes;
}

export interface Span {
  /** Pass it on as the parent of the work that this span causes. */
  readonly traceparent: string;
  /** `errorType` marks the span as failed. It is a code, since a message may quote users' data. */
  end(attributes?: Attributes, errorType?: string): void;
}

export interface Tracer {
  startSpan(name: string, options: SpanOptions): Span;
  /** Exports the spans that are still queued. */
  close(): Promise<void>;
}

let tracer: Tracer | undefined;

export function setTracer(next: Tracer | undefined): void {
  tracer = next;
}

export function isTracing(): boolean {
  return tracer !== undefined;
}

/** Undefined while tracing is off. The parent is explicit, because many requests share a commit. */
export function startSpan(name: string, options: SpanOptions): Span | undefined {
  return tracer?.startSpan(name, options);
}
