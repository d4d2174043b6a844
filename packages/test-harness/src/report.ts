export interface Outcome {
  readonly title: string;
  /** The error's message, the unmet need, or the reason that the target gave. */
  readonly reason: string;
}

/** The result of one run. It is plain data, and `--report` writes it as JSON. */
export interface Report {
  readonly target: string;
  /** The database's own name. */
  readonly title: string;
  readonly serverVersion: string;
  passed: number;
  readonly failed: Outcome[];
  readonly skipped: Outcome[];
  readonly knownFailures: Outcome[];
}

/** A run's counts, in one line. */
export function summaryLine({
  target,
  title,
  serverVersion,
  passed,
  failed,
  skipped,
  knownFailures,
}: Report): string {
  const counts = [`${passed} passed`, `${failed.length} failed`, `${skipped.length} skipped`];
  if (knownFailures.length > 0) counts.push(`${knownFailures.length} known to fail`);
  return `${target} (${title} dialect on ${serverVersion}): ${counts.join(', ')}`;
}

/** How many tests each reason accounts for, most first. */
export function reasonLines(outcomes: readonly Outcome[]): string[] {
  const counts = new Map<string, number>();
  for (const { reason } of outcomes) counts.set(reason, (counts.get(reason) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([reason, count]) => `${String(count).padStart(5)}  ${reason}`);
}
