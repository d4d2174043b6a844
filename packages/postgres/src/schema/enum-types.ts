import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  clipName,
  type ColumnSchema,
  decideCorrection,
  isCorrected,
  type QueryCompiler,
  type SchemaSession,
  sqlTokens,
  type TableName,
  tokenIs,
  tokensText,
} from '@rowan-orm/core/dialect';
import * as catalog from './catalog';
import { enumTypeOf, type PostgresDdlCompiler } from './ddl-compiler';

/** A column of a table that has an enum type, or an array of it. */
export interface Holder {
  readonly schema: string;
  readonly table: string;
  readonly column: string;
  /** Whether it is the column that was asked about. */
  readonly asked: boolean;
}

interface StoredEnum {
  readonly name: string;
  /** Quoted. */
  readonly schema: string;
  readonly labels: readonly string[];
  /** How many objects depend on it. */
  readonly uses: number;
  readonly holders: readonly Holder[];
}

const NAME_BYTES = 63;

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const withSuffix = (name: string): string => `${clipName(name, 50)}_${randomBytes(4).toString('hex')}`;

/** Whether a column's type is the one that is named after it, and not one that it asks for by name. */
function hasOwnType(table: TableName, column: ColumnSchema): boolean {
  return typeKey(enumTypeOf(column)) === clipName(`enum_${table.name}_${column.name}`, NAME_BYTES);
}

/** The server cuts long names, which can leave two new columns of a table with one type's name. */
export function withDistinctTypes(table: TableName, columns: readonly ColumnSchema[]): ColumnSchema[] {
  const names = new Set<string>();
  return columns.map((column) => {
    if (!column.enumValues || !hasOwnType(table, column)) return column;
    const full = `enum_${table.name}_${column.name}`;
    const name = clipName(full, NAME_BYTES);
    const taken = names.has(name);
    names.add(name);
    return taken
      ? { ...column, type: column.type.replace(quote(full), () => quote(withSuffix(name))) }
      : column;
  });
}

/**
 * Makes and drops the types behind enum columns. A type keeps its name when its table or column is renamed,
 * because migrations go on to use that name. It gives the name up when another column needs it.
 */
export class EnumTypes {
  /** The types that a column has asked for by name, and so shares on purpose with the one they are named after. */
  private readonly shared = new Set<string>();

  constructor(
    private readonly ddl: PostgresDdlCompiler,
    private readonly compiler: QueryCompiler,
  ) {}

  /** Provides the types of columns that are about to be made. */
  async provideAll(
    session: SchemaSession,
    table: TableName,
    columns: readonly ColumnSchema[],
  ): Promise<void> {
    for (const column of columns)
      if (column.namedEnum || !hasOwnType(table, column)) this.shared.add(typeKey(enumTypeOf(column)));
    for (const column of columns)
      if (column.enumValues && !(await this.standingLabels(session, table, column)))
        await this.provide(session, table, column);
  }

  /** The labels of the type that has a column's name, if it is to be used as it stands and is not what was asked for. */
  async standingLabels(
    session: SchemaSession,
    table: TableName,
    column: ColumnSchema,
  ): Promise<readonly string[] | undefined> {
    if (isCorrected(session, 'ownEnumTypes')) return undefined;
    const stored = await this.read(session, enumTypeOf(column), table, column);
    return stored && !this.isCorrectedTo(session, table, column, stored) ? stored.labels : undefined;
  }

  /** False if a type that has other labels or is another column's is to be used all the same. */
  private isCorrectedTo(
    session: SchemaSession,
    table: TableName,
    column: ColumnSchema,
    stored: StoredEnum,
  ): boolean {
    if (isDeepStrictEqual(stored.labels, column.enumValues) && !this.isAnothers(table, column, stored))
      return true;
    const detail = `${table.name}.${column.name} takes the type ${stored.name}, which exists already.`;
    return decideCorrection(session, 'ownEnumTypes', detail);
  }

  private isAnothers(table: TableName, column: ColumnSchema, { holders }: StoredEnum): boolean {
    const isHeldElsewhere = holders.length > 0 && !holders.some(({ asked }) => asked);
    return hasOwnType(table, column) && isHeldElsewhere && !this.shared.has(typeKey(enumTypeOf(column)));
  }

  /** Makes a column's type exist with its labels. One that a dropped column left behind is replaced. */
  async provide(session: SchemaSession, table: TableName, column: ColumnSchema): Promise<void> {
    const type = enumTypeOf(column);
    const labels = column.enumValues!;
    const stored = await this.read(session, type, table, column);
    if (!stored) return session.run(this.ddl.createEnum(type, labels));

    if (!this.isCorrectedTo(session, table, column, stored))
      return session.run(...this.ddl.addLabels(type, stored.labels, labels));
    if (this.isAnothers(table, column, stored)) {
      await this.moveAside(session, type, stored);
      return session.run(this.ddl.createEnum(type, labels));
    }
    if (stored.uses > 0) return session.run(...this.ddl.addLabels(type, stored.labels, labels));
    if (!isDeepStrictEqual(stored.labels, labels))
      await session.run(`DROP TYPE ${type}`, this.ddl.createEnum(type, labels));
  }

  /** Makes a column's type anew. `convert` moves the column to it. Other columns keep the type that had the name. */
  async replace(
    session: SchemaSession,
    table: TableName,
    column: ColumnSchema,
    convert: () => Promise<void>,
  ): Promise<void> {
    const type = enumTypeOf(column);
    const namesake = await this.read(session, type, table, column);
    const aside = namesake && (await this.moveAside(session, type, namesake));
    await session.run(this.ddl.createEnum(type, column.enumValues!));
    await convert();
    if (!aside || namesake.holders.some(({ asked }) => !asked)) return;
    await (session.dryRun ? session.run(`DROP TYPE ${aside}`) : this.dropUnused(session, [aside]));
  }

  /** The columns that have a column's type, if that is the very type which `type` names. */
  async holdersOf(
    session: SchemaSession,
    type: string,
    table: TableName,
    column: ColumnSchema,
  ): Promise<readonly Holder[] | undefined> {
    const holders = (await this.read(session, type, table, column))?.holders;
    return holders?.some(({ asked }) => asked) ? holders : undefined;
  }

  /** Makes a type anew for all that use it. `convert` moves every column. Whatever else needs the old type stops it. */
  async replaceForAll(
    session: SchemaSession,
    column: ColumnSchema,
    convert: () => Promise<void>,
  ): Promise<void> {
    const type = enumTypeOf(column);
    const stored = (await this.read(session, type))!;
    const aside = await this.moveAside(session, type, { ...stored, holders: [] });
    await session.run(this.ddl.createEnum(`${stored.schema}.${quote(stored.name)}`, column.enumValues!));
    await convert();
    await session.run(`DROP TYPE ${aside}`);
  }

  async dropUnused(session: SchemaSession, types: readonly string[]): Promise<void> {
    for (const type of types) {
      const stored = await this.read(session, type);
      if (stored && (stored.uses === 0 || session.dryRun)) await session.run(`DROP TYPE IF EXISTS ${type}`);
    }
  }

  /** Names a type after another column that has it, if that name is free. Gives the new name in full. */
  private async moveAside(session: SchemaSession, type: string, stored: StoredEnum): Promise<string> {
    const heir = stored.holders.find(({ asked }) => !asked);
    let name = heir ? clipName(`enum_${heir.table}_${heir.column}`, NAME_BYTES) : stored.name;
    const full = (): string => `${stored.schema}.${quote(name)}`;
    if ((await session.read('SELECT 1 WHERE to_regtype($1) IS NOT NULL', [full()])).length > 0)
      name = withSuffix(name);
    await session.run(`ALTER TYPE ${type} RENAME TO ${quote(name)}`);
    return full();
  }

  private async read(
    session: SchemaSession,
    type: string,
    table?: TableName,
    column?: ColumnSchema,
  ): Promise<StoredEnum | undefined> {
    const [row] = await session.read<{ description: string }>(catalog.ENUM, [
      type,
      table ? this.compiler.quoteTable(table) : null,
      column ? this.compiler.quoteIdentifier(column.name) : null,
    ]);
    return row && (JSON.parse(row.description) as StoredEnum);
  }
}

/** A stored definition with its casts to one enum type turned into casts to another. `from` is as the server prints it. */
export function withCastsTo(sql: string, from: string, to: string): string {
  const tokens = sqlTokens(sql, false);
  const length = sqlTokens(from, false).length;
  return tokens.reduceRight((text, token, at) => {
    const name = tokens.slice(at + 1, at + 1 + length);
    if (!tokenIs(token, '::') || tokensText(sql, name) !== from) return text;
    return text.slice(0, name[0].start) + to + text.slice(name.at(-1)!.end);
  }, sql);
}

/** A type's own name, however it is quoted or qualified. */
function typeKey(type: string): string {
  return clipName(sqlTokens(type, false).at(-1)?.value ?? '', NAME_BYTES);
}
