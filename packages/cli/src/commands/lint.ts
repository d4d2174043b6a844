import { inspect } from 'node:util';
import type { Finding, Hazard } from '@rowan-orm/core/schema';
import { count, EXIT, shorten, UsageError } from '../errors';
import { findingLines, HARMS, indented, isHarmful } from '../live/hazards';
import type { Context } from './context';
import { openMigrator, requireFolder } from './run';

interface LintedFinding extends Omit<Finding, 'step' | 'hazards'> {
  readonly hazards: readonly (Hazard & { readonly accepted: boolean })[];
}

const ADVICE =
  "Change those steps, or accept a hazard by having its file export acceptHazards, as in ['blocks-writes'] or ['blocks-writes:books'].";

/** Each entry is a kind of hazard, perhaps followed by a colon and a table. */
function acceptedIn(entries: unknown, place: string): readonly string[] {
  const isEntry = (entry: unknown): boolean =>
    typeof entry === 'string' && Object.hasOwn(HARMS, entry.split(':')[0]);
  if (entries === undefined) return [];
  if (Array.isArray(entries) && entries.every(isEntry)) return entries as string[];
  throw new UsageError(
    `${place} cannot be ${inspect(entries)}. It lists hazards, each perhaps with a colon and a table: ${Object.keys(HARMS).join(', ')}.`,
  );
}

function linted({ summary, table, size, hazards }: Finding, accepted: readonly string[]): LintedFinding {
  const isAccepted = ({ kind }: Hazard): boolean =>
    accepted.includes(kind) || accepted.includes(`${kind}:${table}`);
  return { summary, table, size, hazards: hazards.map((each) => ({ ...each, accepted: isAccepted(each) })) };
}

function linesOf(finding: LintedFinding): string[] {
  const isAccepted = (hazard: Hazard): boolean =>
    finding.hazards.some((each) => each === hazard && each.accepted);
  return [`  - ${shorten(finding.summary, 160)}`, ...indented(findingLines(finding, isAccepted))];
}

export async function lint(context: Context<{ accept?: string[] }>): Promise<number> {
  const { project, terminal, flags } = context;
  const everywhere = acceptedIn(flags.accept, '--accept');
  const migrator = await openMigrator('migration', context, await project.connectToRead());
  requireFolder('migration', context);
  const migrations = (await migrator.review()).map(({ name, findings, acceptHazards }) => {
    const accepted = [...everywhere, ...acceptedIn(acceptHazards, `The export acceptHazards of ${name}`)];
    return { name, findings: findings.map((finding) => linted(finding, accepted)) };
  });
  const open = migrations
    .flatMap(({ findings }) => findings)
    .flatMap(({ hazards }) => hazards)
    .filter((hazard) => isHarmful(hazard) && !hazard.accepted).length;
  const lines = migrations.flatMap(({ name, findings }) =>
    findings.length > 0 ? [name, ...findings.flatMap(linesOf)] : [],
  );
  const verdict = `${count(open, 'hazard')} in ${count(migrations.length, 'pending migration')}.`;
  terminal.result(
    { safe: open === 0, migrations },
    [...lines, verdict, ...(open > 0 ? [ADVICE] : [])].join('\n'),
  );
  return open > 0 ? EXIT.differs : EXIT.done;
}
