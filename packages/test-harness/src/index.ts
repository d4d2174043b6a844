export { expect, rejection } from './assertions';
export { chapter, section, type Settings, setup, test } from './chapters';
export type { Abilities, AbilityContext, Reasons, Target } from './config';
export { featureTables } from './features';
export { HarnessError, NoDatabaseError } from './harness-error';
export { loadTargets, type TargetSource } from './load-target';
export {
  ability,
  lacks,
  type Need,
  NO_TRANSACTIONS,
  SERVER,
  SEVERAL_CONNECTIONS,
  TRANSACTIONS,
  when,
} from './needs';
export { type Outcome, type Report, summaryLine } from './report';
export { runHarness, type RunOptions } from './run-harness';
export type { TestContext } from './test-context';
