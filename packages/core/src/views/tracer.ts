/** The attributes of a span, by their names in OpenTelemetry's conventions. */
export type SpanAttributes = Record<string, string | number | undefined>;

/** What Rowan uses of an OpenTelemetry span. */
export interface TracingSpan {
  isRecording(): boolean;
  setAttributes(attributes: SpanAttributes): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  end(): void;
}

/** What Rowan uses of the tracer that `trace.getTracer()` of `@opentelemetry/api` gives. */
export interface Tracer {
  startSpan(name: string, options: { kind: number; attributes: SpanAttributes }): TracingSpan;
  startActiveSpan(
    name: string,
    options: { kind: number; attributes: SpanAttributes },
    work: (span: TracingSpan) => unknown,
  ): unknown;
}
