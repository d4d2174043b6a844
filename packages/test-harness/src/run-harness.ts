import { engineOf } from '@rowan-orm/core/dialect';
import Mocha from 'mocha';
import { type Case, chapterFiles, fullTitle, loadChapter, type Section, SUITE_FOLDER } from './chapters';
import type { Reasons, Target } from './config';
import { HarnessError } from './harness-error';
import { loadTarget, type TargetSource } from './load-target';
import type { Report } from './report';
import { runCase, unmetNeed } from './run-case';
import type { FindOptions } from './servers';
import { openSession, type Session } from './session';
import { UnmetNeed } from './transaction-watch';

export interface RunOptions extends Pick<FindOptions, 'url' | 'disposable'> {
  /** Which of the source's targets to run. */
  readonly target?: string;
  /** Only the chapter files whose path contains one of these. */
  readonly chapters?: readonly string[];
  /** Only the tests whose full title contains this text, or matches this pattern. */
  readonly grep?: string | RegExp;
  /** A folder of chapters to run in place of the conformance suite. */
  readonly suite?: string;
  /** One of mocha's reporters. The default is `spec`. */
  readonly reporter?: string;
  readonly bail?: boolean;
}

/** Runs the conformance suite on one dialect. Failing tests are in the report; they do not reject. */
export async function runHarness(source: TargetSource, options: RunOptions = {}): Promise<Report> {
  const target = loadTarget(source, options.target);
  const chapters = options.chapters?.length || options.suite ? options.chapters : target.chapters;
  const cases = selectCases({ ...options, chapters });
  const session = await openSession(target, options);
  try {
    const report = emptyReport(target, session);
    const mocha = new Mocha({
      reporter: options.reporter ?? 'spec',
      bail: options.bail,
      timeout: 0,
      slow: 1000,
    });
    const listed = new ListedTests(target, report.serverVersion);
    const suiteOf = suiteFinder(mocha.suite);
    for (const testCase of cases) {
      const run = runner(testCase, session, listed, report, target.slowness);
      suiteOf(testCase.sections.at(-1)).addTest(new Mocha.Test(testCase.title, run));
    }
    const wholeSuite = !options.grep && !chapters?.length;
    for (const title of wholeSuite ? listed.unmatched(cases.map(fullTitle)) : []) {
      const stale = new Error('No test has this title. Correct or remove its entry in the target.');
      mocha.suite.addTest(new Mocha.Test(title, () => Promise.reject(stale)));
    }
    await new Promise((resolve) => {
      mocha
        .run(resolve)
        .on('pass', () => report.passed++)
        .on('fail', (test, error) =>
          report.failed.push({ title: test.titlePath().join(' > '), reason: error.message }),
        );
    });
    return report;
  } finally {
    await session.end();
  }
}

function selectCases({ suite = SUITE_FOLDER, chapters = [], grep = '' }: RunOptions): Case[] {
  const matches = (title: string): boolean =>
    typeof grep === 'string' ? title.includes(grep) : grep.test(title);
  const cases = chapterFiles(suite, chapters)
    .flatMap(loadChapter)
    .filter((testCase) => matches(fullTitle(testCase)));
  if (cases.length === 0) throw new HarnessError('No test matches. Check --chapter and --grep.');
  return cases;
}

function emptyReport({ name }: Target, { sequelize, serverVersion }: Session): Report {
  const { title } = engineOf(sequelize);
  return { target: name, title, serverVersion, passed: 0, failed: [], skipped: [], knownFailures: [] };
}

function suiteFinder(root: Mocha.Suite): (section: Section | undefined) => Mocha.Suite {
  const suites = new Map<Section, Mocha.Suite>();
  return function suiteOf(section): Mocha.Suite {
    if (!section) return root;
    const suite = suites.get(section) ?? Mocha.Suite.create(suiteOf(section.parent), section.title);
    suites.set(section, suite);
    return suite;
  };
}

function runner(
  testCase: Case,
  session: Session,
  listed: ListedTests,
  report: Report,
  slowness?: number,
): Mocha.AsyncFunc {
  const title = fullTitle(testCase);
  return async function () {
    const need = unmetNeed(testCase, session);
    const skipReason = need ? `needs ${need}` : reasonFor(title, listed.excluded);
    if (skipReason) {
      report.skipped.push({ title, reason: skipReason });
      this.skip();
    }
    const reason = reasonFor(title, listed.knownFailures);
    try {
      await runCase(testCase, session, slowness);
    } catch (error) {
      if (error instanceof UnmetNeed) report.skipped.push({ title, reason: `needs ${error.message}` });
      else if (reason) report.knownFailures.push({ title, reason });
      else throw error;
      this.skip();
    }
    if (reason) throw new Error(`This test now passes. Remove it from the known failures ("${reason}").`);
  };
}

/** The tests that a target lists by title. */
class ListedTests {
  readonly knownFailures: Reasons;
  readonly excluded: Reasons;

  constructor({ knownFailures = {}, excluded = {} }: Target, serverVersion: string) {
    this.knownFailures = typeof knownFailures === 'function' ? knownFailures(serverVersion) : knownFailures;
    this.excluded = typeof excluded === 'function' ? excluded(serverVersion) : excluded;
    for (const [title, reason] of Object.entries({ ...this.knownFailures, ...this.excluded })) {
      if (typeof reason !== 'string' || !reason)
        throw new HarnessError(`Give a reason for listing "${title}".`);
    }
  }

  unmatched(titles: readonly string[]): string[] {
    const keys = Object.keys({ ...this.knownFailures, ...this.excluded });
    return keys.filter((key) => !titles.some((title) => covers(key, title)));
  }
}

function covers(key: string, title: string): boolean {
  return title === key || title.startsWith(`${key} > `);
}

function reasonFor(title: string, reasons: Reasons): string | undefined {
  return Object.entries(reasons).find(([key]) => covers(key, title))?.[1];
}
