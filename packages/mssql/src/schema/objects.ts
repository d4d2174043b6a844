import {
  isRoutine,
  type ObjectDetail,
  type ObjectKind,
  ObjectSupport,
  type SchemaObject,
  type SchemaSession,
  type SequenceNumbers,
  splitBefore,
  type SqlToken,
  tokenIs,
  tokensText,
  withoutOuterParentheses,
  words,
} from '@rowan-orm/core/dialect';

const SCHEMA = 'NULLIF(SCHEMA_NAME(o.schema_id), SCHEMA_NAME()) AS [schema]';

/** Management Studio's diagrams come with routines of their own. */
const MODULES = `
SELECT RTRIM(o.type) AS [type], o.name AS [name], ${SCHEMA}, OBJECT_NAME(o.parent_object_id) AS [owner], m.definition AS [sql]
FROM sys.objects o JOIN sys.sql_modules m ON m.object_id = o.object_id
WHERE o.is_ms_shipped = 0 AND o.type IN ('V', 'P', 'FN', 'IF', 'TF', 'TR')
  AND NOT EXISTS (SELECT 1 FROM sys.extended_properties WHERE major_id = o.object_id AND name = 'microsoft_database_tools_support')
ORDER BY o.object_id`;

const digits = (column: string, name: string): string => `CAST(o.${column} AS VARCHAR(40)) AS [${name}]`;

const SEQUENCES = `
SELECT o.name AS [name], ${SCHEMA}, NULLIF(TYPE_NAME(o.user_type_id), 'bigint') AS [type], ${digits('start_value', 'start')},
  ${digits('increment', 'increment')}, ${digits('minimum_value', 'min')}, ${digits('maximum_value', 'max')},
  ${digits('cache_size', 'cache')}, o.is_cycling AS [cycle]
FROM sys.sequences o ORDER BY o.object_id`;

const UNDESCRIBED = `
SELECT LOWER(REPLACE(type_desc, '_', ' ')) + ' ' + name AS [label] FROM sys.objects
WHERE is_ms_shipped = 0 AND type IN ('SN', 'SP', 'AF', 'FS', 'FT', 'PC', 'TA', 'R')
UNION ALL SELECT 'type ' + name FROM sys.types WHERE is_user_defined = 1
UNION ALL SELECT 'schema binding and the indexes of the view ' + name FROM sys.views WHERE OBJECTPROPERTY(object_id, 'IsSchemaBound') = 1`;

interface ModuleRow {
  type: string;
  name: string;
  schema: string | null;
  owner: string | null;
  sql: string | null;
}

const KINDS: Readonly<Record<string, ObjectKind | undefined>> = { V: 'view', P: 'procedure', TR: 'trigger' };

/** SQL Server keeps each definition as it was written. */
export class MssqlObjects extends ObjectSupport {
  override readonly missingDetails: readonly ObjectDetail[] = [
    'securityInvoker',
    'securityBarrier',
    'language',
    'constraint',
    'state',
    'ownedBy',
  ];

  async read(session: SchemaSession): Promise<SchemaObject[]> {
    const modules = await session.read<ModuleRow>(MODULES);
    const sequences = await session.read<SchemaObject>(SEQUENCES);
    return [
      ...modules.map((row) => this.describe(row)),
      ...sequences.map((row) =>
        this.withoutDefaults({
          ...row,
          kind: 'sequence',
          type: row.type ?? undefined,
          cycle: row.cycle || undefined,
        }),
      ),
    ];
  }

  override async listUndescribed(session: SchemaSession): Promise<string[]> {
    return (await session.read<{ label: string }>(UNDESCRIBED)).map(({ label }) => `the ${label}`);
  }

  override create(object: SchemaObject): string[] {
    const { kind, parameters = '', returns, characteristics, body } = object;
    const name = this.own(object);
    if (kind === 'trigger')
      return [`CREATE TRIGGER ${name} ON ${this.table(object.table!)} ${object.fires} AS ${object.action}`];
    if (!isRoutine(kind)) return super.create(object);
    const list = kind === 'function' ? `(${parameters})` : parameters;
    return [
      words(
        `CREATE ${this.keyword(kind)} ${name}`,
        list,
        returns && `RETURNS ${returns}`,
        characteristics,
        `AS ${body}`,
      ),
    ];
  }

  /** `ALTER` keeps an object's grants, but cannot turn one kind of function into another. */
  override changesInPlace(from: SchemaObject, to: SchemaObject): boolean {
    return from.returns === to.returns;
  }

  override change(from: SchemaObject, to: SchemaObject): string[] {
    if (to.kind !== 'sequence') return this.create(to).map((sql) => sql.replace('CREATE', 'ALTER'));
    if (this.typeOf(from) !== this.typeOf(to) || this.numbersOf(from).start !== this.numbersOf(to).start)
      this.refuse(
        `Changing the type or the start of the sequence ${to.name}`,
        'Define a sequence of another name.',
      );
    return [`ALTER SEQUENCE ${this.own(to)} ${this.counting(to).replace(/^START WITH \S+ /, '')}`];
  }

  /** A sequence starts at its type's lowest value unless told, so Rowan always says 1. The cache's size is the server's. */
  protected override sequenceDefaults(sequence: SchemaObject): SequenceNumbers {
    return { ...super.sequenceDefaults(sequence), cache: '50' };
  }

  protected override checkOption({ checkOption }: SchemaObject): string {
    if (checkOption === 'LOCAL') this.refuse('The check option LOCAL');
    return checkOption ? '\nWITH CHECK OPTION' : '';
  }

  protected override plainToken(token: SqlToken): string {
    return super.plainToken(token.kind === 'name' ? { ...token, value: token.value.toLowerCase() } : token);
  }

  private describe({ type, name, owner, sql, ...row }: ModuleRow): SchemaObject {
    const schema = row.schema ?? undefined;
    const kind = KINDS[type] ?? 'function';
    const table = kind === 'trigger' ? { name: owner!, ...(schema && { schema }) } : undefined;
    if (sql === null) return { kind, name, schema, table, hidden: true };
    if (kind === 'view') return { kind, name, schema, ...this.parseView(sql) };

    const tokens = this.tokens(sql);
    const afterName = (at: number): number => at + (tokenIs(tokens[at + 1], '.') ? 3 : 1);
    const own = afterName(
      tokens.findIndex(({ value }) => /^(FUNCTION|PROC|PROCEDURE|TRIGGER)$/i.test(value)) + 1,
    );
    const rest = tokens.slice(table ? afterName(own + 1) : own);
    // `AS` also follows `EXECUTE` and a parameter's name, and a function's code may do without it.
    const [heading] = splitBefore(rest, (token, at) =>
      tokenIs(token, 'AS')
        ? !/^EXEC(UTE)?$/i.test(rest[at - 1]?.value ?? '') && !tokenIs(rest[at - 2], '@')
        : tokenIs(token, 'BEGIN') || tokenIs(token, 'RETURN'),
    );
    const code = this.textFrom(sql, rest[heading.length + (tokenIs(rest[heading.length], 'AS') ? 1 : 0)]);
    if (table) return { kind, name, schema, table, fires: tokensText(sql, heading), action: code };
    const [list, ...clauses] = splitBefore(
      heading,
      (token) => tokenIs(token, 'RETURNS') || tokenIs(token, 'WITH'),
    );
    const clause = (word: string): SqlToken[] => clauses.find(([first]) => tokenIs(first, word)) ?? [];
    return {
      kind,
      name,
      schema,
      parameters: tokensText(sql, withoutOuterParentheses(list)) || undefined,
      returns: tokensText(sql, clause('RETURNS').slice(1)) || undefined,
      characteristics: tokensText(sql, clause('WITH')) || undefined,
      body: code,
    };
  }
}
