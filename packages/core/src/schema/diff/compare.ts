import { isDeepStrictEqual } from '../../support/node';
import type { TableName } from '../../tree/statements';
import type {
  ColumnSchema,
  ConstraintSchema,
  ForeignKeyConstraint,
  IndexKey,
  IndexSchema,
  TableOptions,
  TableSchema,
} from '../contract';
import { tableKey } from '../contract/names';
import { exclusionOf, indexParametersOf } from '../contract/stored-parts';
import type { Workspace } from '../workspace';

type ColumnChanges = { -readonly [Key in keyof ColumnSchema]?: ColumnSchema[Key] };

const sameWord = (left: string | undefined, right: string | undefined): boolean =>
  left?.toUpperCase() === right?.toUpperCase();

const sameSettings = (left: object = {}, right: object = {}): boolean => isDeepStrictEqual(left, right);

/**
 * Tells whether what a database has is what is wanted, however each is spelled. Unless it is `exact`, the
 * wanted side comes from models, and so agrees with any detail that it leaves unsaid.
 */
export class Comparer {
  constructor(
    readonly work: Workspace,
    readonly exact = false,
  ) {}

  tableKey({ name, schema }: TableName): string {
    return tableKey({ schema, name: this.work.introspector.foldName(name, 'table') });
  }

  sameName(left: string | undefined, right: string | undefined, of: 'column' | 'index'): boolean {
    if (left === undefined || right === undefined) return left === right;
    return this.work.introspector.foldName(left, of) === this.work.introspector.foldName(right, of);
  }

  findColumn({ columns }: TableSchema, name: string): ColumnSchema | undefined {
    return columns.find((column) => this.sameName(column.name, name, 'column'));
  }

  sameColumns(left: readonly string[], right: readonly string[]): boolean {
    return (
      left.length === right.length && left.every((name, index) => this.sameName(name, right[index], 'column'))
    );
  }

  /** The order of a key's columns does not change what it allows, and a model cannot always give it. */
  sameKey(left: readonly string[], right: readonly string[]): boolean {
    return this.exact ? this.sameColumns(left, right) : this.sameColumns(left.toSorted(), right.toSorted());
  }

  /** `actual` with what `wanted` changes. It is the very same object if that is nothing. */
  async mergeColumn(actual: ColumnSchema, wanted: ColumnSchema, table: TableSchema): Promise<ColumnSchema> {
    if (await this.drawsAlike(actual, wanted))
      wanted = { ...wanted, autoIncrement: true, default: undefined };
    const changed = this.typeChange(actual, wanted, table);
    if (actual.nullable !== wanted.nullable && !this.followsExpression(actual, wanted))
      changed.nullable = wanted.nullable;
    if (await this.changesDefault(actual, wanted, changed)) changed.default = wanted.default;
    if (!actual.autoIncrement !== !wanted.autoIncrement)
      Object.assign(changed, { autoIncrement: wanted.autoIncrement, identity: wanted.identity });
    else if (this.changesCounter(actual, wanted))
      Object.assign(changed, { identity: wanted.identity, default: undefined, counterDefault: undefined });
    if (this.changesComment(actual, wanted)) changed.comment = wanted.comment || undefined;
    this.mergeTextSettings(actual, wanted, table, changed);
    if (this.exact && actual.extra !== wanted.extra) changed.extra = wanted.extra;
    if (await this.changesGeneration(actual, wanted, table)) changed.generated = wanted.generated;
    return Object.keys(changed).length === 0 ? actual : { ...actual, ...changed };
  }

  /** Whether the database takes the column's type and nullability from its expression. */
  private followsExpression(actual: ColumnSchema, wanted: ColumnSchema): boolean {
    return (
      !!actual.generated &&
      !!wanted.generated &&
      this.work.engine.capabilities.generatedColumns?.typed === false
    );
  }

  private changesCounter(actual: ColumnSchema, wanted: ColumnSchema): boolean {
    if (this.exact || wanted.statedCounter === 'exact') return actual.identity !== wanted.identity;
    return wanted.statedCounter === 'kind' && !actual.identity !== !wanted.identity;
  }

  /** A column whose default draws on a sequence is read as one that counts. A model may state just the default. */
  private async drawsAlike(actual: ColumnSchema, wanted: ColumnSchema): Promise<boolean> {
    const drawn = actual.default ?? actual.counterDefault;
    if (!actual.autoIncrement || wanted.autoIncrement || !drawn || !wanted.default) return false;
    return this.sameDefault({ ...actual, default: drawn }, wanted);
  }

  private typeChange(actual: ColumnSchema, wanted: ColumnSchema, table: TableSchema): ColumnChanges {
    if (this.followsExpression(actual, wanted)) return {};
    const { type, enumValues, conversion } = wanted;
    const named = wanted.namedEnum && { namedEnum: true };
    const isSame = [type, wanted.declaredType ?? type].some((each) =>
      this.work.introspector.sameType(actual, { ...wanted, type: each }, table),
    );
    if (isSame)
      return enumValues && !isDeepStrictEqual(actual.enumValues, enumValues)
        ? { type, enumValues, ...named }
        : {};
    // Only text has a collation.
    const isText = /char|text|clob|enum|set/i.test(type);
    return {
      type,
      enumValues,
      conversion,
      ...named,
      ...(!isText && { charset: undefined, collation: undefined }),
    };
  }

  /** Defaults that the old type rounds to one value may be two values of the new, so both types are asked. */
  private async changesDefault(
    actual: ColumnSchema,
    wanted: ColumnSchema,
    changed: ColumnChanges,
  ): Promise<boolean> {
    if (!(await this.sameDefault(actual, wanted))) return true;
    return !!changed.type && !(await this.sameDefault({ ...actual, ...changed }, wanted));
  }

  private changesComment(actual: { comment?: string }, wanted: { comment?: string }): boolean {
    return this.differs(actual.comment ?? '', wanted.comment ?? (this.exact ? '' : undefined));
  }

  /** A column that names no character set has its table's, and its table's collation. */
  private mergeTextSettings(
    actual: ColumnSchema,
    wanted: ColumnSchema,
    table: TableSchema,
    changed: ColumnChanges,
  ): void {
    for (const setting of ['collation', 'charset'] as const) {
      const inherited = this.exact || actual.charset ? undefined : table.options[setting];
      if (this.differs(actual[setting] ?? inherited, wanted[setting], sameWord))
        changed[setting] = wanted[setting];
      else if (wanted[setting]) delete changed[setting];
    }
    // A collation belongs to the character set that begins its name, so a change to one cannot keep the other.
    if (changed.charset && !wanted.collation) changed.collation = undefined;
    const keepsCharset = changed.collation?.toLowerCase().startsWith(`${actual.charset?.toLowerCase()}_`);
    if (changed.collation && actual.charset && !wanted.charset && !keepsCharset) changed.charset = undefined;
  }

  private async changesGeneration(
    actual: ColumnSchema,
    wanted: ColumnSchema,
    table: TableSchema,
  ): Promise<boolean> {
    const states = this.exact || wanted.statedGeneration;
    if (!states && !wanted.generated) return false;
    if (!actual.generated || !wanted.generated) return actual.generated !== wanted.generated;
    if (states && actual.generated.stored !== wanted.generated.stored) return true;
    return !(await this.sameFormula(actual.generated.expression, wanted.generated.expression, table));
  }

  /** As `mergeColumn`, for a table's options. */
  mergeOptions(actual: TableOptions, wanted: TableOptions): TableOptions {
    let merged = actual;
    if (this.changesComment(actual, wanted)) merged = { ...merged, comment: wanted.comment || undefined };
    for (const option of ['engine', 'charset', 'collation', 'rowFormat'] as const) {
      const [has, wants] = [actual[option], wanted[option]].map((name) => name?.replace(/^utf8mb3/i, 'utf8'));
      if (this.differs(has, wants, sameWord)) merged = { ...merged, [option]: wanted[option] };
    }
    const { storageParameters } = wanted;
    if (this.differs(actual.storageParameters, storageParameters, sameSettings))
      merged = { ...merged, storageParameters };
    // A collation belongs to one character set.
    return merged.charset === actual.charset ? merged : { ...merged, collation: wanted.collation };
  }

  async sameConstraint(
    actual: ConstraintSchema,
    wanted: ConstraintSchema,
    table: TableSchema,
  ): Promise<boolean> {
    if (actual.kind !== wanted.kind) return false;
    if (this.differs(actual.deferrable, wanted.deferrable ?? this.undeferred(wanted))) return false;
    // The two are of one kind, which the type checker cannot carry from one to the other.
    switch (actual.kind) {
      case 'check':
        return this.sameFormula(actual.expression, (wanted as typeof actual).expression, table);
      case 'other':
        return (
          actual.definition === (wanted as typeof actual).definition ||
          this.sameExclusion(actual, wanted, table)
        );
      case 'foreignKey':
        return this.sameForeignKey(actual, wanted as typeof actual);
      default: {
        const { columns, statedOrder } = wanted as typeof actual;
        return statedOrder
          ? this.sameColumns(actual.columns, columns)
          : this.sameKey(actual.columns, columns);
      }
    }
  }

  private async sameExclusion(
    actual: ConstraintSchema,
    wanted: ConstraintSchema,
    table: TableSchema,
  ): Promise<boolean> {
    const [has, wants] = [actual, wanted].map(exclusionOf);
    if (!has || !wants || has.using !== wants.using || has.elements.length !== wants.elements.length)
      return false;
    if (actual.deferrable !== wanted.deferrable || this.differs(has.extra, wants.extra)) return false;
    for (const [position, { sql, operator }] of wants.elements.entries()) {
      const stored = has.elements[position];
      if (stored.operator !== operator.replace('!=', '<>') || !(await this.sameSql(stored.sql, sql, table)))
        return false;
    }
    return this.sameSql(has.where, wants.where, table);
  }

  private sameForeignKey(actual: ForeignKeyConstraint, wanted: ForeignKeyConstraint): boolean {
    const { introspector } = this.work;
    return (
      this.sameColumns(actual.columns, wanted.columns) &&
      this.tableKey(actual.referencedTable) === this.tableKey(wanted.referencedTable) &&
      this.sameColumns(actual.referencedColumns, wanted.referencedColumns) &&
      introspector.canonicalAction(actual.onDelete) === introspector.canonicalAction(wanted.onDelete) &&
      introspector.canonicalAction(actual.onUpdate) === introspector.canonicalAction(wanted.onUpdate)
    );
  }

  async sameIndex(actual: IndexSchema, wanted: IndexSchema, table: TableSchema): Promise<boolean> {
    const [has, wants] = [actual, wanted].map(indexParametersOf);
    const alike =
      actual.unique === wanted.unique &&
      actual.keys.length === wanted.keys.length &&
      !this.differs(actual.type, wanted.type, sameWord) &&
      (!!actual.type || sameWord(actual.using ?? 'BTREE', wanted.using ?? 'BTREE')) &&
      !this.differs(actual.parser ?? wanted.parser, wanted.parser, sameWord) &&
      this.sameColumns(actual.include ?? [], wanted.include ?? []) &&
      !this.differs(has.nullsNotDistinct, wants.nullsNotDistinct, (left, right) => !left === !right) &&
      !this.differs(has.parameters, wants.parameters, isDeepStrictEqual);
    if (!alike) return false;
    for (const [position, key] of wanted.keys.entries()) {
      if (!(await this.sameIndexKey(actual.keys[position], key, table))) return false;
      if (await this.lacksOperator(actual.keys[position], key, actual.using)) return false;
    }
    return this.sameSql(actual.where, wanted.where, table);
  }

  /** A catalogue leaves out an operator class only if it is the default one. */
  private async lacksOperator(
    actual: IndexKey,
    wanted: IndexKey,
    using: string | undefined,
  ): Promise<boolean> {
    if (actual.operator !== undefined || wanted.operator === undefined) return false;
    return !(await this.work.introspector.isDefaultOperator(this.work.session, wanted.operator, using));
  }

  private async sameIndexKey(actual: IndexKey, wanted: IndexKey, table: TableSchema): Promise<boolean> {
    if (actual.expression !== undefined || wanted.expression !== undefined) {
      // A model's expression may hold its own order or operator class, so whole keys are compared.
      const [left, right] = [actual, wanted].map((key) => this.work.ddl.indexKey(key));
      return this.sameSql(left, right, table);
    }
    const descending = (key: IndexKey): boolean => key.order === 'DESC';
    const nulls = (key: IndexKey): string => key.nulls ?? (descending(key) ? 'FIRST' : 'LAST');
    const inherited = this.findColumn(table, actual.column!)?.collation;
    return (
      this.sameName(actual.column, wanted.column, 'column') &&
      descending(actual) === descending(wanted) &&
      nulls(actual) === nulls(wanted) &&
      sameWord(actual.collation ?? inherited, wanted.collation ?? inherited) &&
      // A catalogue leaves out a length or an operator class that is the column's own.
      !this.differs(actual.length ?? wanted.length, wanted.length) &&
      !this.differs(actual.operator ?? wanted.operator, wanted.operator, sameWord)
    );
  }

  /** A model's foreign key says that it is not deferrable by saying nothing. Its other keys cannot say. */
  private undeferred(wanted: ConstraintSchema): null | undefined {
    return wanted.kind === 'foreignKey' && this.work.engine.capabilities.deferrableConstraints
      ? null
      : undefined;
  }

  /** `null` wants nothing there; `undefined` leaves it unsaid. */
  private differs<Value>(
    actual: Value | undefined,
    wanted: Value | null | undefined,
    same: (left: Value | undefined, right: Value | undefined) => boolean = Object.is,
  ): boolean {
    return (this.exact || wanted !== undefined) && !same(actual, wanted ?? undefined);
  }

  private async sameFormula(left: string, right: string, table: TableSchema): Promise<boolean> {
    return left === right || this.work.introspector.sameFormula(this.work.session, left, right, table);
  }

  private async sameSql(
    left: string | undefined,
    right: string | undefined,
    table: TableSchema,
  ): Promise<boolean> {
    if (left === right || left === undefined || right === undefined) return left === right;
    return this.work.introspector.sameExpression(this.work.session, left, right, table);
  }

  private async sameDefault(actual: ColumnSchema, wanted: ColumnSchema): Promise<boolean> {
    const { introspector, session } = this.work;
    if (wanted.computedDefault || (actual.autoIncrement && wanted.autoIncrement)) return true;
    if (wanted.optionalDefault && actual.default === undefined) return true;
    const [left, right] = [actual.default, wanted.default].map((sql) =>
      sql === undefined || introspector.constant(sql)?.kind === 'null' ? undefined : sql,
    );
    if (left === right || left === undefined || right === undefined) return left === right;
    return introspector.sameDefault(session, left, right, actual);
  }
}
