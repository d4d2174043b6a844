// The queries that can stand in for a table: a subquery, a set operation and a recursion.
import type { DataType } from '../../data-types';
import { resultType } from '../../data-types/results';
import type { ModelOwner } from '../../definition/model-class';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { foldsRows } from '../../tree/aggregates';
import type { SetOperator } from '../../tree/statements';
import { Bindings } from '../environment';
import { TableAliases } from '../find/aliases';
import type { FindRequest, Output, TableQuery } from '../find/request';
import {
  columnsOf,
  inOrderOf,
  widestType,
  withColumns,
  withEnumsAsText,
  withRoomToGrow,
} from './matching-columns';
import { computation } from './operands';
import { type NestedFind, resolveSubquery, type Subquery } from './subquery';
import type { DescribedRows, TableColumn } from './table-model';

/** More than any query needs. It ends a cycle. */
const DEEPEST = 32;

/** How many tables are being resolved inside one another. Resolving never awaits, so one count serves every call. */
let depth = 0;

/** A table's query cannot name the rows around it, so its aliases are its own too. */
export function resolveApart(bindings: Bindings, query: Subquery): NestedFind {
  if (depth >= DEEPEST) {
    throw refusal(
      'ROWAN_TOO_DEEP',
      new Error(
        `A query of ${query.model.name} is in tables more than ${DEEPEST} levels deep, or contains itself. If a scope leads back to it, lift that with unscoped(). Only the step of recursiveCte() may read its own table, and not through another.`,
      ),
    );
  }
  depth++;
  try {
    return bindings.withOwnAliases(() =>
      resolveSubquery({ bindings, table: { alias: '' } }, query, 'subquery'),
    );
  } finally {
    depth--;
  }
}

/** A database that ignores the case of names may give the first of two such columns for both. */
function distinctInCase(columns: readonly TableColumn[], user: string): readonly TableColumn[] {
  const byFolded = new Map(columns.map(({ name }) => [name.toLowerCase(), name]));
  const twin = columns.find(({ name }) => byFolded.get(name.toLowerCase()) !== name)?.name;
  if (twin === undefined) return columns;
  throw refusal(
    'ROWAN_INVALID_ATTRIBUTES',
    new TypeError(
      `The columns ${twin} and ${byFolded.get(twin.toLowerCase())} of ${user} differ only in case. Rename one.`,
    ),
  );
}

/** The rows of one query, as a derived table. */
export class DerivedRows implements DescribedRows {
  readonly sequelize: ModelOwner;

  constructor(
    protected readonly query: Subquery,
    /** The call that made it, for messages. */
    protected readonly label: string,
  ) {
    this.sequelize = query.model.sequelize;
  }

  describe(): readonly TableColumn[] {
    return distinctInCase(
      columnsOf(resolveApart(forDescribing(this.sequelize), this.query), this.label),
      this.label,
    );
  }

  resolve(bindings: Bindings): TableQuery {
    return { parts: [resolveApart(bindings, this.query)] };
  }
}

/** Only the columns are wanted, and the statement is never sent, so it needs no context. */
function forDescribing(sequelize: ModelOwner): Bindings {
  return new Bindings(sequelize, { filters: false });
}

function isNullKeyword({ expression }: Output): boolean {
  return expression.kind === 'keyword' && expression.word === 'null';
}

/** Beside a computed number, a column's values may come wider than its own type reads them. */
function combinedType(types: readonly (DataType | undefined)[]): DataType | undefined {
  const widest = widestType(types);
  return types.some((type) => type?.computed) ? resultType(widest) : widest;
}

export class CombinedRows implements DescribedRows {
  readonly sequelize: ModelOwner;

  constructor(
    private readonly operator: SetOperator,
    private readonly queries: readonly Subquery[],
  ) {
    this.sequelize = queries[0].model.sequelize;
  }

  describe(): readonly TableColumn[] {
    const parts = this.parts(forDescribing(this.sequelize)).map((part) => columnsOf(part, this.label));
    return distinctInCase(parts[0], this.label).map(({ name }, at) => ({
      name,
      type: combinedType(parts.map((columns) => columns[at].type)),
    }));
  }

  resolve(bindings: Bindings): TableQuery {
    const { capabilities, title } = bindings.engine;
    if (!capabilities.setOperators?.includes(this.operator))
      throw new UnsupportedFeatureError(`The set operation ${this.operator}`, title);
    return { parts: this.parts(bindings), operator: this.operator };
  }

  private get label(): string {
    return `${this.operator}()`;
  }

  private parts(bindings: Bindings): NestedFind[] {
    const [first, ...others] = this.queries.map((query) => resolveApart(bindings, query));
    const columns = columnsOf(first, this.label);
    const ordered = (part: NestedFind): NestedFind =>
      withColumns(part, inOrderOf(columns, columnsOf(part, this.label), this.label));
    return this.withTypedNulls(withEnumsAsText([first, ...others.map(ordered)], this.label));
  }

  /** A database may take the NULLs of the first queries for text, and then refuse the numbers of a later one. */
  private withTypedNulls(parts: readonly NestedFind[]): NestedFind[] {
    const selected = parts.map((part) => columnsOf(part, this.label));
    const typed = (output: Output, at: number): Output => {
      if (!isNullKeyword(output)) return output;
      const type = resultType(widestType(selected.map((columns) => columns[at].type)));
      return { ...output, expression: computation('value', [output.expression], type), type };
    };
    return parts.map((part, at) =>
      selected[at].some(isNullKeyword) ? withColumns(part, selected[at].map(typed)) : part,
    );
  }
}

/** The common tables of one statement. */
interface Declared {
  readonly names: TableAliases;
  readonly tables: Map<CommonRows, TableQuery>;
  /** How often a recursive table has been read by its own step. */
  readonly ownReads: Map<CommonRows, number>;
}

const declaredByStatement = new WeakMap<Bindings, Declared>();

function declaredIn(bindings: Bindings): Declared {
  let declared = declaredByStatement.get(bindings);
  if (!declared) {
    declared = {
      names: new TableAliases(bindings.engine.capabilities),
      tables: new Map(),
      ownReads: new Map(),
    };
    declaredByStatement.set(bindings, declared);
  }
  return declared;
}

/** The rows of one query, as a common table. However often a statement reads it, it is resolved once. */
export class CommonRows extends DerivedRows {
  constructor(
    private readonly name: string,
    query: Subquery,
    label: string,
  ) {
    super(query, label);
  }

  override resolve(bindings: Bindings): TableQuery {
    const { capabilities, title } = bindings.engine;
    if (!capabilities.commonTables)
      throw new UnsupportedFeatureError(`The common table expression of ${this.label}`, title, this.remedy);
    const declared = declaredIn(bindings);
    const known = declared.tables.get(this);
    if (known?.parts.length === 0) declared.ownReads.set(this, (declared.ownReads.get(this) ?? 0) + 1);
    if (known) return known;
    // Under the application's own name, it would hide a stored table that has the same.
    const common = declared.names.take(`rowan_${this.name}`);
    declared.tables.set(this, { parts: [], common });
    const table = { ...this.body(bindings, common), common };
    declared.tables.set(this, table);
    return table;
  }

  protected get remedy(): string | undefined {
    return 'derivedTable() gives the same rows.';
  }

  protected body(bindings: Bindings, _name: string): TableQuery {
    const body = super.resolve(bindings);
    if (!declaredIn(bindings).ownReads.has(this)) return body;
    throw refusal(
      'ROWAN_TOO_DEEP',
      new Error(
        `The query of ${this.label} contains itself. If a scope leads back to it, lift that with unscoped().`,
      ),
    );
  }
}

export interface Recursion {
  /** Asked for only when the table exists, since it reads that table. */
  readonly step: () => Subquery;
  /** Whether a row that was found before is dropped. */
  readonly distinct: boolean;
  /** Whether the step is known to give each column the type that it has in the first query. */
  readonly keepsTypes?: boolean;
}

export class RecursiveRows extends CommonRows {
  constructor(
    name: string,
    first: Subquery,
    label: string,
    private readonly recursion: Recursion,
  ) {
    super(name, first, label);
  }

  protected override get remedy(): undefined {
    return undefined;
  }

  protected override body(bindings: Bindings, name: string): TableQuery {
    const { label, recursion } = this;
    const { capabilities, title } = bindings.engine;
    if (recursion.distinct && !capabilities.distinctRecursion)
      throw new UnsupportedFeatureError(`A recursion that drops repeated rows, as in ${label},`, title);
    const [first] = super.body(bindings, name).parts as NestedFind[];
    const step = resolveApart(bindings, recursion.step());
    checkStep(step.request, name, declaredIn(bindings).ownReads.get(this) ?? 0, label);
    const columns = columnsOf(first, label);
    const pairs = inOrderOf(columns, columnsOf(step, label), label).map((column, at) =>
      recursion.keepsTypes ? [columns[at], column] : withRoomToGrow(columns[at], column, label),
    );
    return {
      parts: [first, step].map((part, side) =>
        withColumns(
          part,
          pairs.map((pair) => pair[side]),
        ),
      ),
      operator: recursion.distinct ? 'union' : 'unionAll',
      recursive: true,
    };
  }
}

/** Databases differ in how much more they allow of a step, and this is what all of them do. */
function checkStep(step: FindRequest, name: string, reads: number, label: string): void {
  const { root, group, having, page, distinctOn } = step;
  const tables = [root, ...(root.joins ?? []).filter(({ type }) => type === 'inner')];
  if (reads !== 1 || !tables.some(({ query }) => query?.common === name))
    throw refusal(
      'ROWAN_INVALID_EXPRESSION',
      new Error(
        `The step of ${label} must read the table that it is given exactly once: as table.subquery(), or by innerJoin(table, …).`,
      ),
    );
  const selected = root.outputs?.map(({ expression }) => expression) ?? [];
  if (group || having || page || distinctOn || foldsRows(selected, true))
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new Error(
        `The step of ${label} can have no aggregate, group, having, distinctOn, limit or offset. Put that in the find that reads the table.`,
      ),
    );
}
