import { UsageError } from '../errors';
import { stemOf } from './scripts';

/** A migration or a seeder, and whether it has run. */
export interface Status {
  readonly name: string;
  /** `missing` has run, but its file is gone. `partial` stopped outside a transaction, and will go on. */
  readonly state: 'applied' | 'pending' | 'partial' | 'missing';
  /** Present if the file has been changed since it was applied. */
  readonly edited?: true;
}

/** Names may leave out the extension. */
export interface UpOptions {
  /** The last to run. */
  to?: string;
  /** Only those after it run. */
  from?: string;
  /** Only these run. */
  names?: readonly string[];
}

/** Without any of these, the last is undone. */
export interface DownOptions {
  /** The earliest to undo. */
  to?: string;
  /** How many of the last to undo. */
  steps?: number;
  /** Undoes every one. */
  all?: boolean;
  /** Only these are undone. */
  names?: readonly string[];
}

/** `hasRun` is unknown where no history is kept. Such a file can be run, and undone, at any time. */
export interface Candidate {
  readonly name: string;
  readonly hasRun: boolean | undefined;
}

function positionOf(candidates: readonly Candidate[], given: string): number {
  const at = candidates.findIndex(({ name }) => stemOf(name) === stemOf(given));
  if (at >= 0) return at;
  const near = candidates.filter(({ name }) => name.includes(stemOf(given))).map(({ name }) => name);
  const hint =
    near.length > 0 ? `Did you mean ${near.slice(0, 3).join(' or ')}?` : "Give a file's whole name.";
  throw new UsageError(`There is no file named "${given}". ${hint}`);
}

function named(candidates: readonly Candidate[], names: readonly string[], mustHaveRun: boolean): string[] {
  return [...new Set(names.map((given) => candidates[positionOf(candidates, given)]))].map(
    ({ name, hasRun }) => {
      if (hasRun === undefined || hasRun === mustHaveRun) return name;
      throw new UsageError(
        hasRun
          ? `${name} has been applied already.`
          : `${name} has not been applied, so it cannot be undone.`,
      );
    },
  );
}

export function chooseUp(candidates: readonly Candidate[], { to, from, names }: UpOptions): string[] {
  if (names?.length && (to ?? from) !== undefined)
    throw new UsageError('Give either names or a range, not both.');
  if (names?.length) return named(candidates, names, false);
  const start = from === undefined ? 0 : positionOf(candidates, from) + 1;
  const end = to === undefined ? undefined : positionOf(candidates, to) + 1;
  return candidates
    .slice(start, end)
    .filter(({ hasRun }) => !hasRun)
    .map(({ name }) => name);
}

export function chooseDown(
  candidates: readonly Candidate[],
  { to, steps, all, names }: DownOptions,
): string[] {
  if ([to, steps, all || undefined, names?.[0]].filter((each) => each !== undefined).length > 1)
    throw new UsageError('Say what to undo in one way: by name, or with --to, --steps or --all.');
  if (names?.length) return named(candidates, names, true);
  const start = to === undefined ? 0 : positionOf(candidates, to);
  const latestFirst = candidates
    .slice(start)
    .filter(({ hasRun }) => hasRun !== false)
    .map(({ name }) => name)
    .reverse();
  return all || to !== undefined ? latestFirst : latestFirst.slice(0, steps ?? 1);
}
