import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type {
  ChangeColumn,
  ColumnSchema,
  ConstraintSchema,
  SchemaChange,
  SchemaEngine,
  TableName,
  TableSchema,
} from '@rowan-orm/core/schema';
import {
  deferrable,
  hasOwnCounter,
  isForeignKey,
  literal,
  primaryKeyOf,
  references,
  SchemaCode,
  shortest,
  splitOptions,
  tableOptions,
  tableReference,
  type Written,
} from '../code/schema-code';
import { Call, Code } from '../code/source';
import { labelCalls } from './label-calls';
import type { TypeLookup } from './model-types';

const CONSTRAINT_TYPES = { primaryKey: 'primary key', unique: 'unique', foreignKey: 'foreign key' };
const BESIDE_LABELS = ['charset', 'collation', 'generated', 'extra'] as const;
const TYPE_DETAILS = ['type', 'enumValues', ...BESIDE_LABELS] as const;

function call(method: string, table: TableName, ...args: unknown[]): Call {
  return new Call(`queryInterface.${method}`, tableReference(table), ...args);
}

const FOREIGN_DETAILS = ['extra', 'onDeleteColumns', 'period', 'notValid', 'notEnforced'];

/** Whether the query interface has no words for it. */
function isForeign(part: { kind?: string; extra?: string; comment?: string }): boolean {
  if (part.kind === 'other' || (part.kind === 'foreignKey' && part.comment)) return true;
  return Object.entries(part).some(([detail, value]) => value && FOREIGN_DETAILS.includes(detail));
}

function constraintOptions(constraint: Exclude<ConstraintSchema, { kind: 'other' }>): Written {
  const { name } = constraint;
  if (constraint.kind === 'check')
    return { type: 'check', name, fields: [], where: literal(constraint.expression) };
  const key = { type: CONSTRAINT_TYPES[constraint.kind], name, fields: constraint.columns };
  const deferral = { deferrable: deferrable(constraint.deferrable) };
  if (!isForeignKey(constraint)) return { ...key, ...deferral };
  const { referencedTable, referencedColumns: fields, onDelete, onUpdate } = constraint;
  const target = {
    table: tableReference(referencedTable),
    ...(fields.length > 1 ? { fields } : { field: fields[0] }),
  };
  return { ...key, references: target, onDelete, onUpdate, ...deferral };
}

/** `addConstraint` would give every check of a table that has no name the same one. */
function withName<Constraint extends ConstraintSchema>(
  { name: table }: TableName,
  constraint: Constraint,
): Constraint {
  if (constraint.kind !== 'check' || constraint.name !== undefined) return constraint;
  const digest = createHash('sha256').update(constraint.expression).digest('hex').slice(0, 8);
  return { ...constraint, name: `${table.slice(0, 40)}_${digest}_ck` };
}

/** Writes changes as calls of the query interface. What that has no words for is written as SQL. */
export class CallWriter {
  private readonly code: SchemaCode;

  constructor(
    private readonly engine: SchemaEngine,
    private readonly modelType?: TypeLookup,
    /** All the changes that are written together. */
    private readonly changes: readonly SchemaChange[] = [],
  ) {
    this.code = new SchemaCode(engine);
  }

  callsFor(change: SchemaChange): Call[] {
    const { table } = change;
    switch (change.kind) {
      case 'createTable': {
        const { options, constraints } = change.definition;
        return [
          splitOptions(options),
          ...constraints.filter(({ kind }) => kind === 'primaryKey' || kind === 'unique'),
        ].some(isForeign)
          ? this.sql(change)
          : this.createTable(change.definition);
      }
      case 'dropTable':
        return [call('dropTable', table, ...this.enumsGo(change.definition.columns))];
      case 'renameTable':
        return [call('renameTable', table, tableReference(change.to))];
      case 'changeTable':
        return this.sql(change);
      case 'addColumn': {
        const { column, constraints = [] } = change;
        const keys = {
          primaryKey: primaryKeyOf(constraints).length > 0 || undefined,
          unique: constraints.some(({ kind }) => kind === 'unique') || undefined,
        };
        const named = constraints.flatMap((constraint) =>
          constraint.statedName
            ? this.callsFor({
                kind: 'renameConstraint',
                table,
                constraint: { ...constraint, name: undefined },
                to: constraint.name,
              })
            : [],
        );
        return [
          call('addColumn', table, column.name, shortest(this.attribute(table, column, keys))),
          ...named,
        ];
      }
      case 'dropColumn':
        return [call('removeColumn', table, change.column.name, ...this.enumsGo([change.column]))];
      case 'renameColumn':
        return [call('renameColumn', table, change.column.name, change.to)];
      case 'changeColumn':
        return this.changeColumn(change);
      case 'addConstraint': {
        const { constraint } = change;
        const exclusion = this.code.exclusion(constraint);
        if (exclusion) return [call('addConstraint', table, { type: 'exclusion', ...exclusion })];
        return constraint.kind === 'other' || isForeign(constraint)
          ? this.sql(change)
          : [call('addConstraint', table, constraintOptions(withName(table, constraint)))];
      }
      case 'dropConstraint': {
        const { constraint } = change;
        const which = this.which(constraint);
        return which ? [call('removeConstraint', table, which)] : this.sql(change);
      }
      case 'renameConstraint': {
        const { constraint, to = null } = change;
        const which = this.which(constraint);
        return which ? [call('renameConstraint', table, which, to)] : this.sql(change);
      }
      case 'renameLabel':
        return [call('renameEnumLabel', table, change.column.name, change.from, change.to)];
      case 'addIndex':
        return this.engine.indexParametersOf(change.index).others
          ? this.sql(change)
          : [call('addIndex', table, this.code.index(change.index))];
      case 'dropIndex':
        return [call('removeIndex', table, change.index.name)];
    }
  }

  /** How `removeConstraint` finds a constraint. */
  private which(constraint: ConstraintSchema): string | Written | undefined {
    if (constraint.name !== undefined) return constraint.name;
    if (constraint.kind !== 'other') return constraintOptions(constraint);
    const exclusion = this.code.exclusion(constraint);
    return exclusion && { type: 'exclusion', ...exclusion };
  }

  /** The options of a step that may leave these columns' enum types without a use. */
  private enumsGo(columns: readonly ColumnSchema[]): Written[] {
    return this.engine.capabilities.enumTypes && columns.some(({ enumValues }) => enumValues)
      ? [{ dropEnums: true }]
      : [];
  }

  /** Labels are written one by one, so that the step keeps those which another branch has added. */
  private changeColumn(change: ChangeColumn): Call[] {
    const { table, from, to } = change;
    const keepsRest = BESIDE_LABELS.every((detail) => isDeepStrictEqual(from[detail], to[detail]));
    const labels = keepsRest ? labelCalls(this.engine, change, this.changes) : undefined;
    if (!labels) {
      // A column that leaves a named type for its own has to name that too, since any name would agree.
      const details = this.changedDetails({
        ...change,
        to: { ...to, namedEnum: to.namedEnum ?? from.namedEnum },
      });
      return [call('changeColumn', table, from.name, details, ...this.enumsGo([from]))];
    }
    const details = this.changedDetails({
      ...change,
      to: { ...to, type: from.type, enumValues: from.enumValues },
    });
    const others = Object.keys(details).length > 0 ? [call('changeColumn', table, from.name, details)] : [];
    return [...labels.gains, ...others, ...labels.losses];
  }

  private sql(change: SchemaChange): Call[] {
    return this.engine.sqlOf(change).map((sql) => new Call('queryInterface.sequelize.query', sql));
  }

  private type(table: TableName, column: ColumnSchema): Written {
    const isPlain = !(column.collation ?? column.charset ?? column.generated ?? column.extra);
    const own = isPlain && !column.namedEnum && this.modelType?.(table, column.name);
    return own ? { type: own } : this.code.declaredType(table, column);
  }

  private attribute(table: TableName, column: ColumnSchema, keys: Written): Written {
    return {
      ...this.type(table, column),
      primaryKey: keys.primaryKey,
      ...this.code.details(column),
      ...keys,
    };
  }

  /** `changeColumn` keeps what it is not told, so only what differs is written. */
  private changedDetails({ table, from, to }: ChangeColumn): Written {
    const differs = (detail: keyof ColumnSchema): boolean => !isDeepStrictEqual(from[detail], to[detail]);
    const retyped = TYPE_DETAILS.some(differs);
    return {
      ...(retyped && this.type(table, to)),
      ...(from.generated && !to.generated && { generatedAs: null }),
      ...((differs('autoIncrement') || differs('identity')) && {
        autoIncrement: hasOwnCounter(to),
        autoIncrementIdentity: to.identity ?? (from.identity && to.autoIncrement && false),
      }),
      ...(differs('nullable') && { allowNull: to.nullable }),
      ...(differs('default') && { defaultValue: this.code.defaultValue(to) ?? new Code('undefined') }),
      ...(differs('comment') && { comment: to.comment ?? '' }),
    };
  }

  /** A constraint goes with its columns where that loses nothing. The others follow the table. */
  private createTable(definition: TableSchema): Call[] {
    const { name: table, columns, constraints, indexes, options } = definition;
    const { readsDeclarations } = this.engine;
    const keys = new Map(columns.map(({ name }): [string, Written] => [name, {}]));
    const placed = (constraint: ConstraintSchema): boolean => {
      if (!('columns' in constraint) || isForeign(constraint)) return false;
      const own = constraint.columns.map((name) => keys.get(name) ?? {});
      const inOrder = isDeepStrictEqual(
        constraint.columns,
        [...keys.keys()].filter((name) => constraint.columns.includes(name)),
      );
      const isAlone = own.length === 1 && constraint.name === undefined;
      let option: Written | false;
      if (isForeignKey(constraint)) option = isAlone && !own[0].references && references(table, constraint);
      else if (constraint.deferrable) option = false;
      else if (constraint.kind === 'unique') option = isAlone && { unique: true };
      else option = (inOrder || readsDeclarations) && { primaryKey: true };
      if (option) for (const each of own) Object.assign(each, option);
      return !!option;
    };
    const later = constraints.filter((constraint) => !placed(constraint));

    const attributes = columns.map((column) => {
      const attribute = this.attribute(table, column, keys.get(column.name)!);
      if (!column.nullable && this.engine.needsVerbatimType(definition, column))
        attribute.columnType = column.type;
      // An object would put a key that is a number first.
      return /^\d+$/.test(column.name)
        ? [`column ${column.name}`, { field: column.name, ...attribute }]
        : [column.name, shortest(attribute)];
    });
    const key = readsDeclarations
      ? constraints.find((each) => each.kind === 'primaryKey' && !later.includes(each))
      : undefined;
    const settings = {
      keyNames: key && !this.engine.hasDefaultName(definition, key) ? { primary: key.name } : undefined,
      primaryKeyOrder: key && this.code.primaryKeyOrder(definition),
      ...tableOptions(options),
      initialAutoIncrement: this.modelType && options.initialAutoIncrement,
    };
    const hasSettings = Object.values(settings).some((value) => value !== undefined);
    return [
      call('createTable', table, Object.fromEntries(attributes), ...(hasSettings ? [settings] : [])),
      // A foreign key comes last, so that it can use one of the table's indexes and need not make its own.
      ...later
        .filter((each) => !isForeignKey(each))
        .flatMap((constraint) => this.callsFor({ kind: 'addConstraint', table, constraint })),
      ...indexes.flatMap((index) => this.callsFor({ kind: 'addIndex', table, index })),
      ...later
        .filter(isForeignKey)
        .flatMap((constraint) => this.callsFor({ kind: 'addConstraint', table, constraint })),
    ];
  }
}
