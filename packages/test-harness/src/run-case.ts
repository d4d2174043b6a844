import type { Options } from '@rowan-orm/core';
import type { Case, Settings } from './chapters';
import { within } from './deadline';
import { toCondition } from './needs';
import { mergeOptions, type Session } from './session';
import { createContext, type TestContext } from './test-context';
import { TransactionWatch } from './transaction-watch';

const DEFAULT_TIMEOUT = 20_000;

function allSettings({ sections, settings }: Case): Settings[] {
  return [...sections.map((section) => section.settings), settings];
}

/** The first thing that a test needs and the database has not. */
export function unmetNeed(testCase: Case, session: Session): string | undefined {
  const conditions = allSettings(testCase).flatMap(({ needs = [] }) => needs.map(toCondition));
  return conditions.find((condition) => !condition.holds(session))?.description;
}

/** Runs one test on the emptied database. A rejection that nobody handled fails it too. */
export async function runCase(testCase: Case, session: Session, slowness = 1): Promise<void> {
  const settings = allSettings(testCase);
  const timeout = (settings.findLast((each) => each.timeout)?.timeout ?? DEFAULT_TIMEOUT) * slowness;
  const options = settings.reduce<Options>((merged, each) => mergeOptions(merged, each.options), {});
  await within(DEFAULT_TIMEOUT, 'Emptying the database', session.empty());

  const failures: unknown[] = [];
  const fail = (error: unknown): void => void failures.push(error);
  const watch = new TransactionWatch(
    session,
    settings.flatMap(({ needs = [] }) => needs),
  );
  const [context, dispose] = createContext(session, options, (sequelize) => watch.follow(sequelize));
  process.on('unhandledRejection', fail);
  const steps = Promise.race([runSteps(testCase, context), watch.overdue]);
  await within(timeout, 'The test', steps).catch((error) => failures.unshift(error));
  await dispose().catch(fail);
  await new Promise(setImmediate);
  process.off('unhandledRejection', fail);
  const unmet = watch.unmetNeed(failures[0]);
  if (unmet) throw unmet;
  if (failures.length > 0) throw failures[0];
}

async function runSteps({ sections, body }: Case, base: TestContext): Promise<void> {
  const context = { ...base };
  for (const step of sections.flatMap((section) => section.setups))
    Object.assign(context, await step(context));
  await body(context);
}
