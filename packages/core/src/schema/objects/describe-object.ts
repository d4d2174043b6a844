import { inspect } from '../../support/node';
import { isDataType, normalizeDataType, type WrittenType } from '../../data-types';
import { isModel, toTableName } from '../../definition';
import type { IndexOptions, TableReference, Values } from '../../definition/types';
import { UnsupportedFeatureError } from '../../errors';
import { SequelizeMethod } from '../../language/builders';
import { conditionSql, expressionSql } from '../../raw/sql-text';
import { Subquery } from '../../resolve/composed/subquery';
import { isPlainObject } from '../../support/objects';
import type { TableName } from '../../tree/statements';
import type { IndexSchema, ObjectKind, ObjectSupport, SchemaObject } from '../contract';
import { isOnTable, kindLabel } from '../contract/object-names';
import { describeIndex } from '../describe/describe-index';
import { namedTable, storedName, type Workspace } from '../workspace';
import { type DeclaredObject, invalidObject } from './declared';
import { viewFromFind } from './view-query';

/** The dialect's part, on a database that has this kind of object. */
export function supportFor(work: Pick<Workspace, 'engine' | 'objects'>, kind: ObjectKind): ObjectSupport {
  if (work.objects && work.engine.capabilities.objectKinds.includes(kind)) return work.objects;
  throw new UnsupportedFeatureError(`The kind of object "${kind}"`, work.engine.title);
}

const CHOICES: Readonly<Record<string, readonly string[] | undefined>> = {
  checkOption: ['LOCAL', 'CASCADED'],
  state: ['DISABLED', 'ALWAYS', 'REPLICA'],
  command: ['ALL', 'SELECT', 'INSERT', 'UPDATE', 'DELETE'],
};
const FLAGS = ['securityInvoker', 'securityBarrier', 'constraint', 'restrictive', 'force', 'cycle'];
const NUMBERS = ['start', 'increment', 'min', 'max', 'cache'];
const LISTS = ['columns', 'roles', 'dependsOn'];

/** Turns the options of one object into its details. */
class Describer {
  constructor(
    private readonly work: Workspace,
    private readonly declared: DeclaredObject,
    private readonly own: TableName,
  ) {}

  details(option: string, value: unknown): Values {
    if (FLAGS.includes(option)) return { [option]: this.flag(option, value) || undefined };
    if (NUMBERS.includes(option)) return { [option]: this.digits(option, value) };
    if (LISTS.includes(option)) return { [option]: this.names(option, value) };
    if (CHOICES[option]) return { [option]: this.choice(option, value) };
    return this.special[option]?.(value) ?? { [option]: this.sql(option, value) || undefined };
  }

  private readonly special: Readonly<Record<string, ((value: unknown) => Values) | undefined>> = {
    schema: () => ({}),
    table: () => ({}),
    withData: (value) => ({ withData: this.flag('withData', value) ? undefined : false }),
    allowNull: (value) => ({ notNull: !this.flag('allowNull', value) || undefined }),
    type: (value) => ({ type: this.type(value) }),
    defaultValue: (value) => ({ default: this.defaultSql(value) }),
    check: () => ({ checks: this.checks() }),
    checks: () => ({ checks: this.checks() }),
    constraints: (value) => ({ constraints: this.named('constraints', value) }),
    using: (value) => ({ using: this.condition('using', value) }),
    withCheck: (value) => ({ withCheck: this.condition('withCheck', value) }),
    ownedBy: (value) => ({ ownedBy: this.owner(value) }),
    indexes: (value) => ({ indexes: this.indexes(value) }),
    query: (value) => this.query(value),
    // A routine's code is kept to the letter, since a language may mind its indentation.
    body: (value) => ({ body: typeof value === 'string' ? value : this.sql('body', value) }),
  };

  private invalid(option: string, value: unknown, wanted: string): never {
    const { kind, name } = this.declared;
    throw invalidObject(
      `The option ${option} of the ${kindLabel(kind)} ${name} cannot be ${inspect(value, { depth: 1 })}. Give ${wanted}.`,
    );
  }

  private sql(option: string, value: unknown): string {
    const text = value instanceof SequelizeMethod ? expressionSql(this.work.sequelize, value) : value;
    return typeof text === 'string' ? text.trim().replace(/[\s;]+$/, '') : this.invalid(option, value, 'SQL');
  }

  private flag(option: string, value: unknown): boolean {
    return typeof value === 'boolean' ? value : this.invalid(option, value, 'true or false');
  }

  private digits(option: string, value: unknown): string {
    const exact = typeof value !== 'number' || Number.isSafeInteger(value);
    if (exact && /^-?\d+$/.test(String(value))) return String(BigInt(String(value)));
    return this.invalid(option, value, 'a whole number, as text if it is very large');
  }

  private choice(option: string, value: unknown): string | undefined {
    const chosen = CHOICES[option]!.find((each) => each === String(value).toUpperCase());
    if (!chosen) this.invalid(option, value, `one of ${CHOICES[option]!.join(', ')}`);
    return chosen === 'ALL' ? undefined : chosen;
  }

  private names(option: string, value: unknown): string[] | undefined {
    const names =
      Array.isArray(value) && value.map((each: unknown) => (isModel(each) ? each.tableName : each));
    if (!names || !names.every((each) => typeof each === 'string'))
      this.invalid(option, value, 'a list of names');
    return names.length > 0 ? names : undefined;
  }

  private named(option: string, value: unknown): Record<string, string> | undefined {
    if (!isPlainObject(value)) this.invalid(option, value, 'SQL by name');
    const entries = Object.entries(value).map(([name, sql]) => [name, this.sql(option, sql)]);
    return entries.length > 0 ? (Object.fromEntries(entries) as Record<string, string>) : undefined;
  }

  private checks(): Record<string, string> | undefined {
    const { check, checks = {} } = this.declared.options;
    const listed = this.named('checks', checks);
    return check ? { [`${this.declared.name}_check`]: this.sql('check', check), ...listed } : listed;
  }

  private type(value: unknown): string {
    if (typeof value === 'string') return value;
    if (!isDataType(value)) this.invalid('type', value, 'a data type');
    const type = normalizeDataType(value as WrittenType);
    if (typeof type === 'string') return type;
    if (type.domain) return this.work.engine.compiler.quoteTable(storedName(this.work, type.domain));
    if ((type.type ?? type).key === 'ENUM') this.invalid('type', 'ENUM', 'a text type and a check');
    return this.work.engine.codecs.columnType(type);
  }

  private defaultSql(value: unknown): string | undefined {
    if (value === null) return undefined;
    if (value instanceof SequelizeMethod) return this.sql('defaultValue', value);
    if (typeof value === 'function' || isDataType(value))
      this.invalid('defaultValue', value, 'a value or SQL');
    const type = normalizeDataType(this.declared.options.type as WrittenType);
    return this.work.engine.codecs.escape(value, typeof type === 'string' ? undefined : type);
  }

  private condition(option: string, value: unknown): string {
    const { table } = this.declared.options;
    if (this.declared.kind !== 'policy' || !isPlainObject(value)) return this.sql(option, value);
    return conditionSql(this.work.sequelize, value, isModel(table) ? table : undefined) || 'true';
  }

  private owner(value: unknown): SchemaObject['ownedBy'] {
    if (!isPlainObject(value) || !value.table || typeof value.column !== 'string')
      this.invalid('ownedBy', value, '{ table, column }');
    return { table: toTableName(value.table as TableReference).name, column: value.column };
  }

  private indexes(value: unknown): IndexSchema[] | undefined {
    if (!Array.isArray(value)) this.invalid('indexes', value, 'a list');
    const { model } = this.declared;
    const columnOf = (name: string): string => model?.rawAttributes[name]?.field ?? name;
    const indexes: IndexSchema[] = [];
    for (const index of value as IndexOptions[]) {
      const taken = indexes.map(({ name }) => name);
      indexes.push(describeIndex(this.work, index, { table: this.own, model, columnOf, taken }));
    }
    return indexes.length > 0 ? indexes : undefined;
  }

  private query(given: unknown): Values {
    const value: unknown = typeof given === 'function' ? (given as () => unknown)() : given;
    if (value instanceof Subquery) return viewFromFind(this.declared, value as Subquery);
    if (isPlainObject(value)) this.invalid('query', value, 'SQL, or a find as Model.subquery(options)');
    return { query: this.sql('query', value) };
  }
}

/** Where an object is, and the table that it is on or under. */
function placeOf(
  work: Workspace,
  { kind, name, options }: DeclaredObject,
): { own: TableName; table?: TableName } {
  const schema = options.schema as string | undefined;
  if (kind === 'extension') return { own: schema ? { name, schema } : { name } };
  // A parent may be in another schema than its partitions.
  const beside = isOnTable(kind) ? { schema } : undefined;
  const table = options.table ? namedTable(work, options.table as TableReference, beside) : undefined;
  if (!isOnTable(kind)) return { own: namedTable(work, name, { schema }), table };
  return { own: table!.schema ? { name, schema: table!.schema } : { name }, table };
}

export function describeObject(work: Workspace, declared: DeclaredObject): SchemaObject {
  const { kind, options } = declared;
  const { missingDetails } = supportFor(work, kind);
  const { own, table } = placeOf(work, declared);
  const describer = new Describer(work, declared, own);
  const details: Values = { table };
  for (const [option, value] of Object.entries(options))
    if (value !== undefined) Object.assign(details, describer.details(option, value));
  const stated = Object.entries(details).filter(([, value]) => value !== undefined);
  const refused = stated.find(([detail]) => missingDetails.some((each) => each === detail));
  if (refused)
    throw new UnsupportedFeatureError(`The option ${refused[0]} of a ${kindLabel(kind)}`, work.engine.title);
  return { kind, ...own, ...Object.fromEntries(stated) };
}

/** Describes them all, and leaves the default schema out of their names, as catalogues do. */
export async function describeObjects(
  work: Workspace,
  declared: readonly DeclaredObject[],
): Promise<SchemaObject[]> {
  const objects = declared.map((each) => describeObject(work, each));
  if (!objects.some(({ schema, table }) => schema ?? table?.schema)) return objects;
  const standard = await work.introspector.defaultSchema(work.session);
  return objects.map(({ schema, table, ...rest }) => ({
    ...rest,
    ...(schema !== undefined && schema !== standard && { schema }),
    ...(table && { table: table.schema === standard ? { name: table.name } : table }),
  }));
}
