import { definitionOf, type ModelClass, tableOf } from '../../definition';
import { FILTER } from '../../definition/include-forms';
import type { Include, IncludedThrough, Parents } from '../../definition/includes';
import { UnsupportedFeatureError } from '../../errors';
import type { TableJoin } from '../../language/table-join';
import type { Target } from '../../hydrate/layout';
import { LOADED } from '../../definition/build-options';
import type { Options } from '../../views/operation-options';
import { contextOf } from '../../statement/call-context';
import { listOf, merged } from '../../support/objects';
import { allOf, equal } from '../../tree/build';
import type { Expression, Nested } from '../../tree/expressions';
import type { OrderTerm } from '../../tree/statements';
import { tableColumn } from '../columns';
import { keysIn, notDeleted } from '../filters';
import { Bindings, type NamedTable, type Environment } from '../environment';
import { filterCondition } from '../model-filters';
import { resolveWhere } from '../where';
import { resolveIndexHints, resolveLock, resolvePage, resolveTableHint } from './clauses';
import { resolveDistinctOn } from './distinct-on';
import { filteredRows, hasRightJoin } from './filtered-rows';
import { checkJoinedName, checkWholeFindOptions, joinsOf, modelOfJoin, resolveJoin } from './joined-tables';
import { checkWindowsSeeRoots } from './joined-windows';
import { withJsonNumbers } from './json-order';
import { markedAfterAssociations, resolveGroup, resolveOrder } from './order';
import { resolveAttributes } from './outputs';
import { escapeRepeatedValues } from './repeated-values';
import type {
  FindRequest,
  IncludeRequest,
  KeyRequest,
  Output,
  ParentRequest,
  TableRequest,
  ThroughRequest,
} from './request';
import { isTyped } from './selected-subqueries';
import { resolveRows } from './table-rows';
import { outgrowsUnion } from './union-size';
import { withAddedKeys } from './added-keys';
import { fixesFields } from './fixed-fields';
import { testedJoinTables, withFormerPaging } from './former-paging';
import { copiesRows } from '../../instance/changes';
import { escapingConjunction, isBareLiteral } from '../open-literals';

/** An include that a query of its own loads, once its parents are there. */
export interface SeparateInclude {
  readonly include: Include;
  readonly path: string;
  readonly target: number;
}

export interface ResolvedFind {
  readonly request: FindRequest;
  readonly bindings: Bindings;
  readonly targets: readonly Target[];
  readonly separate: readonly SeparateInclude[];
}

export type FindMode = Pick<FindRequest, 'fold' | 'counts' | 'streamed' | 'together'>;

/** Resolves a find's options. It runs on every call; what follows it runs once for each shape. */
export function resolveFind(
  model: ModelClass,
  options: Options,
  includes: readonly Include[],
  mode?: FindMode,
): ResolvedFind {
  const bindings = new Bindings(model.sequelize, options as object);
  bindings.aimsWrite = !!contextOf(options).aimsWrite;
  // The first place is kept for the keys of a detached collection's parents.
  bindings.values.push(undefined);
  const resolver = new FindResolver(bindings, model, options, mode);
  const request = resolver.resolve(includes);
  return { request, bindings, targets: resolver.targets, separate: resolver.separate };
}

/**
 * Resolves a find inside another statement, whose values and aliases it shares and whose tables it can name. Its
 * includes only narrow its rows.
 */
export function resolveNestedFind(
  parent: Environment,
  as: Nested['as'],
  model: ModelClass,
  options: Options,
  includes: readonly Include[],
): Nested & { readonly request: FindRequest } {
  parent.bindings.nests = true;
  const resolver = new FindResolver(parent.bindings, model, options, { fold: 'roots' }, parent);
  return { kind: 'nested', as, request: resolver.resolve(includes) };
}

/** The columns that hold the parents' keys, and the condition that they are among them. */
type ParentLink = Pick<KeyRequest, 'columns'> & { condition: Expression };

type KnownTable = Required<NamedTable>;

class FindResolver {
  readonly targets: Target[] = [];
  readonly separate: SeparateInclude[] = [];
  private readonly tables = new Map<string, KnownTable>();
  private readonly includeOrder: OrderTerm[] = [];
  private includes: readonly Include[] | undefined = undefined;
  /** The tables of the option `join`. */
  private joined: KnownTable[] | undefined = undefined;
  /** Absent unless `pagesOfRoots` is off. */
  private testedJoinTables: readonly Options[] | undefined = undefined;
  /** Whether the rows go to the application, which may lean on how Sequelize 6 pages and shapes them. */
  private readonly isPublic: boolean;

  constructor(
    private readonly bindings: Bindings,
    private readonly model: ModelClass,
    private readonly options: Options,
    private readonly mode: FindMode | undefined,
    private readonly outer?: Environment,
  ) {
    this.isPublic = !outer && !contextOf(options).ownRead;
  }

  resolve(includes: readonly Include[]): FindRequest {
    this.includes = includes;
    const request = withJsonNumbers(this.bindings.engine, this.request(includes));
    checkWindowsSeeRoots(request);
    escapeRepeatedValues(request, this.bindings.values);
    return request;
  }

  private request(includes: readonly Include[]): FindRequest {
    const { model, options, bindings } = this;
    const { parents } = contextOf(options);
    // Any clause may name any table, so all of them are known before the first is resolved.
    this.name('', model, parents?.through, includes);
    const joins = joinsOf(options, includes);
    this.joined = joins?.map((join) => this.nameJoined(modelOfJoin(join)));

    const env = this.environmentAt('');
    const link = parents && this.link(parents);
    const root = this.withSources(
      this.parent('', model, options, parents?.through, includes, link?.condition),
      joins,
    );
    const { group, having, order, distinctOn } = this.groupAndOrder(env, root);
    const page = resolvePage(bindings, options);
    const findsOne = !group && !parents?.through && startsAtFirstRow(page) && findsOneRow(root);
    const { fold, counts, streamed, together } = this.mode ?? {};

    const { corrections } = bindings.engine;
    const request: FindRequest = {
      kind: 'find',
      root,
      group: group?.length ? group : undefined,
      having,
      distinctOn,
      order,
      // A page that has room for the one row needs no limit.
      page: findsOne ? undefined : page,
      anyTie: takesAnyTie(options, page),
      unstable: page && !(this.stableOrder ?? corrections.isOn('stableOrder')),
      reportsTies:
        page && corrections.isWatched('stableOrder') && this.isPublic && this.stableOrder === undefined,
      ownRead: !this.isPublic,
      dropsUnnamed: this.dropsUnnamed,
      partition: link && this.partition(parents, link, page),
      lock: resolveLock(env, options),
      tableHint: resolveTableHint(bindings, options.tableHint),
      raw: !!options.raw,
      flat: options.subQuery === false,
      fold,
      counts,
      streamed,
      together,
    };
    return page && this.pagesAsSequelize
      ? withFormerPaging(corrections, request, page, options, includes)
      : request;
  }

  private get pagesAsSequelize(): boolean {
    return this.isPublic && !this.bindings.engine.corrections.isOn('pagesOfRoots');
  }

  private get dropsUnnamed(): boolean {
    return this.isPublic && !this.options.raw && !this.bindings.engine.corrections.isOn('unnamedColumns');
  }

  /** The root with the query that stands in for its table, and with the tables that are joined to it. */
  private withSources(root: ParentRequest, joins: readonly TableJoin[] | undefined): ParentRequest {
    const query = resolveRows(this.bindings, this.model, this.options);
    if (!query && !joins) return root;
    return {
      ...root,
      query: query ?? root.query,
      joins: joins?.map((join) => resolveJoin(this.environmentAt(modelOfJoin(join).name), join)),
    };
  }

  private nameJoined(model: ModelClass): KnownTable {
    checkJoinedName(this.tables, model);
    this.name(model.name, model, undefined, []);
    return this.tables.get(model.name) as KnownTable;
  }

  /** The clauses that may also name what the root selects. */
  private groupAndOrder(
    rootEnv: Environment,
    root: ParentRequest,
  ): Pick<FindRequest, 'group' | 'having' | 'order' | 'distinctOn'> {
    const { model, options } = this;
    const outputs = root.outputs && namedOutputs(root, root.outputs);
    const env = outputs ? { ...rootEnv, outputs } : rootEnv;
    const group = options.group ? resolveGroup(env, model, options.group) : undefined;
    const having = resolveWhere(env, options.having);
    let order = options.order ? resolveOrder(env, model, options.order) : undefined;
    if (order && root.includes?.length && this.pagesAsSequelize)
      order = markedAfterAssociations(env, model, options.order, order);
    const aggregates = !!this.mode?.fold && !this.mode.counts && !this.outer;
    return {
      group,
      having,
      distinctOn: options.distinctOn ? resolveDistinctOn(env, model, options, aggregates) : undefined,
      order: this.includeOrder.length > 0 && !group ? this.withIncludeOrder(order) : order,
    };
  }

  /** The option of that name, which comes before the correction. */
  private get stableOrder(): boolean | undefined {
    const given = this.options.stableOrder ?? this.model.sequelize.options.stableOrder;
    return given === undefined || given === null ? undefined : given !== false;
  }

  /** Present when the rows are to be shared out among several parents. */
  private partition(
    parents: Parents,
    { columns, condition }: ParentLink,
    page: FindRequest['page'],
  ): FindRequest['partition'] {
    if (!parents.groups) return undefined;
    return {
      target: this.reserveTarget(),
      columns,
      condition,
      constrained: parents.association.constrained,
      outgrowsUnion: !!page && outgrowsUnion(parents.keys.length, this.bindings.values),
    };
  }

  private name(
    path: string,
    model: ModelClass,
    through: IncludedThrough | undefined,
    includes: readonly Include[],
  ): void {
    const alias =
      this.tables.get(path)?.alias ??
      this.bindings.aliases.take(path === '' ? model.name : path.replaceAll('.', '->'));
    this.tables.set(path, { definition: definitionOf(model), alias });
    if (through && !includes.some(({ as }) => as === through.as))
      this.name(below(path, through.as), through.model, undefined, []);
    else if (through) this.name(below(path, `${through.as}~`), through.model, undefined, []);
    for (const include of includes) {
      if (isJoined(include))
        this.name(below(path, include.association.as), include.model, include.through, include.include);
    }
  }

  private environmentAt(path: string): Environment & { table: KnownTable } {
    return {
      bindings: this.bindings,
      table: this.tables.get(path) as KnownTable,
      tables: this.tables,
      joined: this.joined,
      parent: this.outer,
    };
  }

  private throughPath(path: string, { as }: IncludedThrough): string {
    const beside = below(path, `${as}~`);
    return this.tables.has(beside) ? beside : below(path, as);
  }

  private link({ association, keys, row, through }: Parents): ParentLink {
    const { table } = this.environmentAt(through ? this.throughPath('', through) : '');
    const columns = (through ? association.foreignKeys : association.targetKeys).map((name) =>
      tableColumn(table, name),
    );
    const ofRow = row && allOf(columns.map((column, at) => equal(row[at], column)));
    return { columns, condition: ofRow ?? keysIn(this.bindings, columns, keys) };
  }

  private reserveTarget(): number {
    return this.targets.push(this.targets[0]) - 1;
  }

  private table(
    path: string,
    model: ModelClass,
    options: Options,
    includes: readonly Include[],
    extra?: Expression,
  ): TableRequest {
    const env = this.environmentAt(path);
    const { definition, alias } = env.table;
    const hidden =
      path !== '' && (this.mode?.fold !== undefined || this.options.includeIgnoreAttributes === false);
    let attributes = hidden ? [] : options.attributes;
    if (attributes && this.isPublic && !this.mode?.fold)
      attributes = withAddedKeys(
        this.bindings.engine.corrections,
        this.options,
        { definition, path, includes, choosesPage: !!this.testedJoinTables?.includes(options) },
        attributes,
      );
    const { outputs, names } = resolveAttributes(
      env,
      definition,
      attributes,
      !attributes || !this.dropsUnnamed,
    );
    const include = includes.length > 0 ? includes.filter((each) => !each[FILTER]) : undefined;
    const target =
      this.targets.push({
        model,
        options: {
          isNewRecord: false,
          raw: true,
          include,
          includeNames: include?.map(({ as }) => as),
          attributes: names,
          [LOADED]: copiesRows(model) ? 'copied' : true,
        },
      }) - 1;
    const own = resolveWhere(env, options.where);
    const live = options.paranoid === false || (options.or && path !== '') ? undefined : notDeleted(env);
    const narrowed = live || extra ? this.narrowed(env, options.where, own, live, extra) : own;
    const query = definition.filters && this.filteredRows(path, model);
    // An include with `or` has its filters in `always`, since its `where` is only an alternative.
    const filter = query || (options.or && path !== '') ? undefined : filterCondition(env);
    const where = filter ? allOf([narrowed, filter]) : narrowed;
    const indexHints = resolveIndexHints(this.bindings, options.indexHints);
    return { definition, table: tableOf(model), query, alias, path, target, outputs, where, indexHints };
  }

  private filteredRows(path: string, model: ModelClass): TableRequest['query'] {
    const hasOwnRows = path === '' && contextOf(this.options).rows;
    if (hasOwnRows || !hasRightJoin(this.includes!)) return undefined;
    return filteredRows(this.bindings, model, resolveNestedFind);
  }

  /** A table's own condition with those that Rowan adds: that its rows are not deleted, and are some parents'. */
  private narrowed(
    env: Environment,
    written: unknown,
    own: Expression | undefined,
    live: Expression | undefined,
    link: Expression | undefined,
  ): Expression | undefined {
    const { parents } = contextOf(this.options);
    // A relation filter is not Sequelize's, so no program leans on an escape from it.
    const mayEscape =
      own?.kind === 'raw' && !parents?.row && !(link && (parents?.groups || parents?.through));
    const escaped =
      mayEscape && escapingConjunction(env, [link ?? live, own], (at) => at === 1 && isBareLiteral(written));
    return escaped ? allOf([escaped, link && live]) : allOf([own, live, link]);
  }

  /** An include's join, as `on`, if an `OR` in its literal escapes that. */
  private escapedJoin(path: string, include: Include, { where, on }: IncludeRequest): Expression | undefined {
    const { association, through, separate, or } = include;
    if (where?.kind !== 'raw' || through || separate || or || !isBareLiteral(include.where)) return undefined;
    const env = this.environmentAt(path);
    const { table: parent } = this.environmentAt(path.slice(0, -association.as.length - 1));
    const keys = association.sourceKeys.map((name, at) =>
      equal(tableColumn(parent, name), tableColumn(env.table, association.targetKeys[at])),
    );
    return escapingConjunction(env, [on ?? allOf(keys), where], (at) => at === 1);
  }

  private parent(
    path: string,
    model: ModelClass,
    options: Options,
    through: IncludedThrough | undefined,
    includes: readonly Include[],
    extra?: Expression,
  ): ParentRequest {
    const table = this.table(path, model, options, includes, extra);
    if (!through && includes.length === 0) return table;
    if (path === '' && this.pagesAsSequelize && !contextOf(options).parents?.groups)
      this.testedJoinTables = testedJoinTables(table, options, includes);
    const joined = includes
      .filter(isJoined)
      .map((include) => this.include(below(path, include.association.as), include));
    const wantedKeys = includes
      .filter((include) => include.separate && !this.mode?.fold && this.loadsSeparately(include))
      .map((include) => this.wantKeys(path, include));
    return Object.assign(table, {
      through: through && this.through(path, through),
      includes: joined,
      wantedKeys,
    });
  }

  private loadsSeparately({ as }: Include): boolean {
    const { corrections } = this.bindings.engine;
    return (
      !this.options.raw ||
      corrections.decide('includeOptions', `The raw rows lack the separate include ${as}.`)
    );
  }

  private through(path: string, through: IncludedThrough): ThroughRequest {
    const parents = path === '' ? contextOf(this.options).parents : undefined;
    return merged(this.table(this.throughPath(path, through), through.model, through, []), {
      as: through.as,
      association: parents?.association,
    });
  }

  private wantKeys(path: string, include: Include): KeyRequest {
    const { table } = this.environmentAt(path);
    const target = this.reserveTarget();
    this.separate.push({ include, path: below(path, include.as), target });
    return { target, columns: include.association.sourceKeys.map((name) => tableColumn(table, name)) };
  }

  private include(path: string, include: Include): IncludeRequest {
    const { engine } = this.bindings;
    const { association, separate, required } = include;
    if (include.right && !required && !engine.capabilities.rightJoin) {
      throw new UnsupportedFeatureError(
        'The include option right',
        engine.title,
        'Query from the other model instead.',
      );
    }
    if (!separate)
      checkWholeFindOptions(include, `The joined include ${include.as}`, 'Give it separate: true.');
    const env = this.environmentAt(path);
    const on = resolveWhere(env, include.on);
    const repeatsAlias = !!include[FILTER];
    const alreadyOrdered = this.includeOrder.length;
    if (include.order && !separate && !this.outer) this.noteOrder(env, include);
    const alreadySeparate = this.separate.length;
    const request = this.parent(path, include.model, include, include.through, include.include);
    // The include's own query loads whatever is below it.
    if (separate || repeatsAlias) this.separate.length = alreadySeparate;
    if (repeatsAlias) this.includeOrder.length = alreadyOrdered;
    const joined: IncludeRequest = Object.assign(request, {
      association,
      required,
      right: !!include.right && !required && this.joinsFromRight(include),
      on,
      or: !!include.or,
      always: allOf([
        resolveWhere(env, association.scope),
        include.or && include.paranoid !== false ? notDeleted(env) : undefined,
        include.or ? filterCondition(env) : undefined,
      ]),
      alwaysJoined: separate === false,
      filterOnly: !!separate || repeatsAlias,
      repeatsAlias,
    });
    const escaped = this.escapedJoin(path, include, joined);
    return escaped ? { ...joined, on: escaped, where: undefined } : joined;
  }

  /** A joined include's own order sorts it within each parent, as far as that order names its attributes. */
  private noteOrder(env: Environment & { table: KnownTable }, { order, association, as }: Include): void {
    const { corrections } = this.bindings.engine;
    const terms: OrderTerm[] = [];
    for (const item of listOf(order)) {
      const [name] = listOf(item);
      if (typeof name !== 'string' || env.table.definition.find(name)?.virtual !== false) break;
      terms.push(...resolveOrder(env, undefined, [item]));
    }
    if (corrections.isOn('includeOptions')) this.includeOrder.push(...terms);
    else if (terms.length > 0 && association.isMultiAssociation && !this.mode?.fold)
      corrections.report('includeOptions', `The order of the joined include ${as} is ignored.`);
  }

  private joinsFromRight({ as }: Include): boolean {
    const { capabilities, corrections } = this.bindings.engine;
    return (
      !capabilities.sequelizeHabits?.includes('leftForRight') ||
      corrections.decide('rightJoins', `The include ${as} has right: true.`)
    );
  }

  private withIncludeOrder(order: readonly OrderTerm[] = []): OrderTerm[] {
    const { table } = this.environmentAt('');
    const key = table.definition.primaryKey.map(({ name }) => ({ expression: tableColumn(table, name) }));
    return [...order, ...key, ...this.includeOrder];
  }
}

function below(path: string, name: string): string {
  return path === '' ? name : `${path}.${name}`;
}

function isJoined(include: Include): boolean {
  return !include.separate || include.required;
}

/** The outputs that later clauses can name, other than attributes under their own names. */
function namedOutputs(
  { definition, joins, alias }: ParentRequest,
  outputs: readonly Output[],
): Map<string, Expression> {
  const named = new Map<string, Expression>();
  for (const { name, expression } of outputs) {
    const plain =
      expression.kind === 'column' &&
      name !== undefined &&
      definition.find(name)?.field === expression.name &&
      (expression.table === alias || !(joins || isTyped(expression)));
    if (name !== undefined && !plain) named.set(name, expression);
  }
  return named;
}

/** Whether the condition fixes the whole primary key. A join or a query can repeat the row that has it. */
export function findsOneRow(table: ParentRequest): boolean {
  return (
    !table.joins &&
    !table.query &&
    fixesFields(
      table,
      table.definition.primaryKey.map(({ field }) => field),
    )
  );
}

function startsAtFirstRow(page: FindRequest['page']): boolean {
  return page?.limit?.kind === 'integer' && page.limit.value > 0 && !page.offset;
}

/** A find of one row may give any of those that tie for the first place. */
function takesAnyTie({ plain }: Options, page: FindRequest['page']): boolean {
  return !!plain && !page?.offset;
}
