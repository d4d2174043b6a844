import type { BoundStatement } from '../../compile/compiled-statement';
import type { ServerPlan } from '../../compile/session-compiler';
import { QueryTypes } from '../../constants';
import { type Instance, type ModelClass, requireDefined } from '../../definition';
import type { DriverResult } from '../../dialect/driver';
import { refusal } from '../../errors/refusal';
import type { Load } from '../../hydrate/layout';
import { engineOf } from '../../loaded-dialect/engine';
import type { BranchPlan } from '../../plan/find-plan';
import { executionOptions, optionsAfterHooks } from '../../statement/hand-on';
import { runStatement } from '../../statement/run-statement';
import { isPlainObject } from '../../support/objects';
import type { Options } from '../../views/operation-options';
import type { QueryOptions } from '../../views/query-options';
import { checkFindOptions, hasFindHooks, planOf, runFindHooks, scopedOptions } from './find';
import { branchStatement, readRespelled, readRoots, separateFind } from './load';
import { bindShortcut, readByShortcut } from './shortcut';

/** The second argument of `explain`. */
export interface ExplainOptions {
  /** Runs each statement, and reports the rows and the time that each step took. */
  analyze?: boolean;
}

/** What `explain` gives for one statement of a find. */
export interface StatementPlan extends ServerPlan {
  /** The statement, with placeholders. */
  sql: string;
  /** The values of the placeholders. */
  parameters: unknown[];
  /** Whether the statement reads every matching row, and Rowan cuts the page from them. */
  cutInMemory: boolean;
}

/** The server's plan for each statement of a find. */
export async function explain(
  model: ModelClass,
  options: Options | undefined,
  settings: unknown = {},
): Promise<StatementPlan[]> {
  requireDefined(model);
  checkFindOptions('explain', options);
  const explainer = new Explainer(wantsAnalysis(settings));
  await engineOf(model.sequelize).ready();
  await explainer.find(model, options ?? {});
  return explainer.plans;
}

function wantsAnalysis(settings: unknown): boolean {
  if (isPlainObject(settings)) {
    const { analyze = false, ...others } = settings;
    if (typeof analyze === 'boolean' && Object.keys(others).length === 0) return analyze;
  }
  throw refusal(
    'ROWAN_INVALID_ARGUMENT',
    new TypeError(
      'The second argument of explain is { analyze: true } or { analyze: false }. The options of the find go in the first.',
    ),
  );
}

/** One find on its way: its values, and the rows that wait for further statements. */
interface Progress {
  readonly model: ModelClass;
  readonly options: Options;
  readonly values: readonly unknown[];
  readonly load: Load;
  readonly hasSeparate: boolean;
}

/** Goes through a find as `findAll` does. It reads a statement's rows only where a later one needs their keys. */
class Explainer {
  readonly plans: StatementPlan[] = [];

  constructor(private readonly analyze: boolean) {}

  async find(model: ModelClass, given: Options): Promise<void> {
    const scoped = scopedOptions(model, given);
    const options = hasFindHooks(model, scoped)
      ? optionsAfterHooks(await runFindHooks(model, scoped), scoped)
      : scoped;
    const { find, plan } = planOf(model, options);
    const { values } = find.bindings;
    const bound = plan.statement.bind(values);
    const shortcut = bindShortcut(plan, values, options);
    if (shortcut) await this.ask(model, shortcut, options, false);
    await this.ask(model, bound, options, plan.cutsPage);
    const hasSeparate = find.separate.length > 0;
    if (plan.branches.length === 0 && !hasSeparate) return;

    const load: Load = { targets: find.targets, waiting: [] };
    const read = (result: DriverResult): Instance[] => readRoots(plan, result, load, options);
    if (!(await readByShortcut(model, plan, values, read, options)))
      await runStatement(model.sequelize, { bound, type: QueryTypes.SELECT, model, read }, options);
    if (load.unread) await readRespelled(model, plan, load.unread, load, options);
    await this.branches(plan.branches, { model, options, values, load, hasSeparate });
    for (const separate of find.separate) {
      const own = separateFind(separate, load, options);
      if (own) await this.find(separate.include.model, own.options);
    }
  }

  private async branches(branches: readonly BranchPlan[], progress: Progress): Promise<void> {
    const { model, values, load, hasSeparate } = progress;
    const options = executionOptions(progress.options);
    for (const branch of branches) {
      const statement = branchStatement(model, branch, values, load);
      if (!statement) continue;
      await this.ask(model, statement.bound, options, false);
      if (branch.branches.length === 0 && !hasSeparate) continue;
      await runStatement(model.sequelize, statement, options);
      await this.branches(branch.branches, progress);
    }
  }

  private async ask(
    model: ModelClass,
    { sql, parameters }: BoundStatement,
    options: QueryOptions,
    cutInMemory: boolean,
  ): Promise<void> {
    const request = engineOf(model.sequelize).sessionCompiler.explainSelect(sql, this.analyze);
    const results: DriverResult[] = [];
    for (const asking of request.statements) {
      const bound = { sql: asking, parameters, reusable: false };
      const read = (result: DriverResult): unknown => results.push(result);
      await runStatement(model.sequelize, { bound, type: QueryTypes.SELECT, model, read }, options);
    }
    this.plans.push({ sql, parameters, ...request.read(results), cutInMemory });
  }
}
