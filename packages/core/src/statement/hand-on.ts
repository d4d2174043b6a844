import { isJoinOption } from '../language/table-join';
import { mayLiftFilters } from '../support/lifted-filters';
import { addToContext, type CallFacts, CONTEXT, type WithContext } from './call-context';
import type { QueryOptions } from '../views/query-options';

/**
 * The queries that a call leads to:
 * - `followUp`: a further statement of the same call, such as reading back a written row;
 * - `otherModel`: a find that it makes of another model, such as a `separate` include;
 * - `hook`: whatever a hook runs with the options that it was given.
 */
type Nested = 'followUp' | 'otherModel' | 'hook';

const EVERYWHERE: readonly Nested[] = ['followUp', 'otherModel', 'hook'];
const NOT_TO_FOLLOW_UPS: readonly Nested[] = ['otherModel', 'hook'];
const NOT_TO_HOOKS: readonly Nested[] = ['followUp', 'otherModel'];
const ONLY_TO_HOOKS: readonly Nested[] = ['hook'];
const NOWHERE: readonly Nested[] = [];

/** What passes to which nested queries. An option that is not listed, as the application's own are, skips follow-ups. */
const PASSES = {
  options: {
    // How statements are run.
    transaction: EVERYWHERE,
    logging: EVERYWHERE,
    benchmark: EVERYWHERE,
    logQueryParameters: EVERYWHERE,
    showWarnings: EVERYWHERE,
    retry: EVERYWHERE,
    searchPath: EVERYWHERE,
    useMaster: EVERYWHERE,
    signal: EVERYWHERE,
    timeout: EVERYWHERE,
    batchLookups: EVERYWHERE,
    supportsSearchPath: NOT_TO_FOLLOW_UPS,
    lease: NOT_TO_FOLLOW_UPS,
    // It may be the application's own. `executionOptions` passes one that lifts a filter.
    filters: NOT_TO_FOLLOW_UPS,
    // Which rows of one model are meant, and in what shape.
    model: ONLY_TO_HOOKS,
    scope: ONLY_TO_HOOKS,
    schema: ONLY_TO_HOOKS,
    schemaDelimiter: ONLY_TO_HOOKS,
    where: ONLY_TO_HOOKS,
    having: ONLY_TO_HOOKS,
    paranoid: ONLY_TO_HOOKS,
    include: ONLY_TO_HOOKS,
    through: ONLY_TO_HOOKS,
    attributes: ONLY_TO_HOOKS,
    joinTableAttributes: ONLY_TO_HOOKS,
    fields: ONLY_TO_HOOKS,
    order: ONLY_TO_HOOKS,
    group: ONLY_TO_HOOKS,
    limit: ONLY_TO_HOOKS,
    offset: ONLY_TO_HOOKS,
    subQuery: ONLY_TO_HOOKS,
    indexHints: ONLY_TO_HOOKS,
    lock: ONLY_TO_HOOKS,
    skipLocked: ONLY_TO_HOOKS,
    noWait: ONLY_TO_HOOKS,
    distinctOn: ONLY_TO_HOOKS,
    join: ONLY_TO_HOOKS,
    plain: ONLY_TO_HOOKS,
    raw: ONLY_TO_HOOKS,
    nest: ONLY_TO_HOOKS,
    rejectOnEmpty: ONLY_TO_HOOKS,
    updateValues: ONLY_TO_HOOKS,
    updateWhere: ONLY_TO_HOOKS,
  },
  context: {
    lease: EVERYWHERE,
    together: NOT_TO_HOOKS,
    // These two describe the `transaction` that a hook is shown, and count only beside that one.
    joined: ONLY_TO_HOOKS,
    undoneBy: ONLY_TO_HOOKS,
    statement: NOWHERE,
    parents: NOWHERE,
    rows: NOWHERE,
    scopeApplied: NOWHERE,
    ownRead: NOWHERE,
    aimsWrite: NOWHERE,
  },
} satisfies {
  options: Record<keyof QueryOptions, readonly Nested[]> & Record<string, readonly Nested[]>;
  context: Record<keyof CallFacts, readonly Nested[]>;
};

function namesIn<Name extends string>(
  table: Record<Name, readonly Nested[]>,
  to: Nested,
  passing = true,
): Name[] {
  return (Object.keys(table) as Name[]).filter((name) => table[name].includes(to) === passing);
}

const FOLLOW_UP_OPTIONS = namesIn(PASSES.options, 'followUp');
const OPTIONS_OF_ONE_MODEL = new Set<string>(namesIn(PASSES.options, 'otherModel', false));
const FACTS_FOR = {
  followUp: namesIn(PASSES.context, 'followUp'),
  otherModel: namesIn(PASSES.context, 'otherModel'),
  hook: namesIn(PASSES.context, 'hook'),
};
const FACTS_KEPT_FROM_HOOKS = namesIn(PASSES.context, 'hook', false);

/** Whether an option says which rows of one model are meant, or in what shape. */
export function isOfOneModel(name: string): boolean {
  return OPTIONS_OF_ONE_MODEL.has(name);
}

/** Those of the named facts that a call has, or nothing if it has none of them. */
function pickFacts(options: object, names: readonly (keyof CallFacts)[]): CallFacts | undefined {
  const context = (options as WithContext)[CONTEXT];
  if (!context) return undefined;
  let picked: Record<string, unknown> | undefined;
  for (const name of names) {
    if (context[name] !== undefined) (picked ??= {})[name] = context[name];
  }
  return picked;
}

function passContext<Own extends object>(from: object, own: Own, to: Nested): Own {
  const facts = pickFacts(from, FACTS_FOR[to]);
  return facts ? addToContext(own, facts) : own;
}

/** The options that a follow-up statement takes over from the call that caused it. */
export function executionOptions(options: QueryOptions | undefined): QueryOptions {
  const picked: Record<string, unknown> = {};
  if (!options) return picked;
  for (const name of FOLLOW_UP_OPTIONS) {
    const value = (options as Record<string, unknown>)[name];
    if (value !== undefined) picked[name] = value;
  }
  if (mayLiftFilters(options.filters)) picked.filters = options.filters;
  return passContext(options, picked, 'followUp');
}

/** What a call hands on to a find that it makes of another model: how to run it, and the application's own options. */
export function handedOn(options: object): Record<string, unknown> {
  const passing = Object.entries(options).filter(
    ([name, value]) => !OPTIONS_OF_ONE_MODEL.has(name) || (name === 'join' && !isJoinOption(value)),
  );
  return passContext(options, Object.fromEntries(passing), 'otherModel');
}

/** A copy of a call's options that hooks may change, and pass to queries of their own. */
export function optionsForHooks<Given extends object>(options: Given): Given {
  const { [CONTEXT]: _context, ...copy } = options as WithContext;
  return passContext(options, copy as Given, 'hook');
}

/** The options with which a call goes on: those that its hooks left, and the context that was kept from them. */
export function optionsAfterHooks<Given extends object>(left: Given, before: object): Given {
  const kept = pickFacts(before, FACTS_KEPT_FROM_HOOKS);
  return kept ? addToContext({ ...left }, kept) : left;
}
