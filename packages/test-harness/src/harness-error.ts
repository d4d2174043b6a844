/** A mistake in how the harness was called. The command prints it without a stack. */
export class HarnessError extends Error {}

/** No URL was given, and no server could be started. The message says how to get one. */
export class NoDatabaseError extends HarnessError {}
