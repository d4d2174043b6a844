import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { HarnessError, NoDatabaseError } from './harness-error';
import { reasonLines, summaryLine } from './report';
import { runHarness } from './run-harness';

const USAGE = `Usage: rowan-harness [dialect] [options]

Runs Rowan's conformance suite. The dialect is a name, a package, or the path of a package or of
a harness.config.js. The default is the current folder.

  --target NAME     which target of the configuration to run (default: the first)
  --url URL         the database to use; it is emptied before every test
  --disposable      confirm that a database given by URL may be emptied
  --chapter TEXT    only chapter files whose path contains TEXT (repeatable)
  --grep TEXT       only tests whose full title contains TEXT
  --suite FOLDER    run the chapters in FOLDER in place of the conformance suite
  --reporter NAME   a mocha reporter (default: spec)
  --report FILE     also write the results as JSON
  --bail            stop at the first failure

Exit status: 0 all passed, 1 a test failed, 2 wrong usage, 3 no database could be found.`;

const OPTIONS = {
  target: { type: 'string' },
  url: { type: 'string' },
  disposable: { type: 'boolean' },
  chapter: { type: 'string', multiple: true },
  grep: { type: 'string' },
  suite: { type: 'string' },
  reporter: { type: 'string' },
  report: { type: 'string' },
  bail: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** The `rowan-harness` command. Resolves with the exit status. */
export async function main(args: string[]): Promise<number> {
  try {
    return await run(args);
  } catch (error) {
    const isUsage =
      error instanceof HarnessError || /^ERR_PARSE_ARGS/.test((error as { code?: string }).code ?? '');
    console.error(isUsage ? (error as Error).message : error);
    if (error instanceof NoDatabaseError) return 3;
    return isUsage ? 2 : 1;
  }
}

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  if (positionals.length > 1)
    throw new HarnessError(`Give one dialect, not ${positionals.length}. See --help.`);

  const report = await runHarness(positionals[0] ?? '.', { ...values, chapters: values.chapter });
  if (values.report) writeFileSync(values.report, JSON.stringify(report, null, 2));
  if (report.skipped.length > 0) console.log(['Skipped:', ...reasonLines(report.skipped)].join('\n'));
  if (report.knownFailures.length > 0)
    console.log(['Known to fail:', ...reasonLines(report.knownFailures)].join('\n'));
  console.log(summaryLine(report));
  return report.failed.length > 0 ? 1 : 0;
}
