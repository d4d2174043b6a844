import { isDeepStrictEqual } from 'node:util';
import {
  closingParenthesis,
  DatabaseError,
  type ObjectDetail,
  objectName,
  type SchemaObject,
  type SchemaSession,
  SEQUENCE_NUMBERS,
  splitAtCommas,
  splitBefore,
  type SqlToken,
  tokenIs,
  tokensText,
} from '@rowan-orm/core/dialect';
import type { IndexRow } from './catalog';
import * as catalog from './object-catalog';
import { PostgresObjectDdl } from './object-ddl';
import { readIndex } from './read-table';
import { isStandardBody, parametersOf, partsOfDefinition, sortedCharacteristics } from './routine-text';

type ObjectRow = Omit<SchemaObject, 'indexes'> & { indexes?: IndexRow[]; definition?: string };
type Pair<Item> = readonly [Item, Item];
type Comparison = (
  session: SchemaSession,
  actual: SchemaObject,
  wanted: SchemaObject,
) => boolean | Promise<boolean>;

/** The classes of SQLSTATE for a bad value, for bad SQL and for a schema that is not there. */
const NOT_VALID_HERE = /^(22|42|0A|3F)/;
/** The account may not read a table, or a materialized view has no rows yet. */
const CANNOT_ASK = ['42501', '55000'];
/** The words that go on with a type's name. */
const TYPE_WORDS = /^(varying|precision|with|without|time|zone)$/i;

/**
 * Reads objects and compares them. The server keeps most definitions parsed, and prints them in its own words. So
 * where two texts differ it is asked to plan both, which writes nothing and blocks no read or write.
 */
export class PostgresObjects extends PostgresObjectDdl {
  async read(session: SchemaSession): Promise<SchemaObject[]> {
    const rows = await session.read<{ description: string }>(catalog.OBJECTS);
    return rows.map(({ description }) => this.describe(JSON.parse(description) as ObjectRow));
  }

  override async listUndescribed(session: SchemaSession): Promise<string[]> {
    return (await session.read<{ label: string }>(catalog.UNDESCRIBED)).map(({ label }) => `the ${label}`);
  }

  override async sameDetail(
    session: SchemaSession,
    detail: ObjectDetail,
    actual: SchemaObject,
    wanted: SchemaObject,
  ): Promise<boolean> {
    // Space and case may count in another language's code, and a collation is a name.
    const isVerbatim = (detail === 'body' && actual.kind !== 'aggregate') || detail === 'collation';
    if (!isVerbatim && (await super.sameDetail(session, detail, actual, wanted))) return true;
    return (await this.comparisons[detail]?.(session, actual, wanted)) ?? false;
  }

  private readonly comparisons: Partial<Record<ObjectDetail, Comparison>> = {
    query: (session, actual, wanted) => this.sameQuery(session, actual, wanted),
    columns: async (session, actual, { columns }) =>
      isDeepStrictEqual(await this.columnsOf(session, actual), columns),
    parameters: (session, actual, wanted) => this.sameParameters(session, actual, wanted),
    returns: (_, actual, wanted) => this.resultOf(actual) === this.resultOf(wanted),
    language: (_, actual, wanted) => (actual.language ?? 'sql') === (wanted.language ?? 'sql').toLowerCase(),
    characteristics: (_, ...both) =>
      alike(both, (each) => sortedCharacteristics(this.plain(each.characteristics))),
    body: (session, actual, wanted) => this.sameBody(session, actual, wanted),
    fires: (_, ...both) =>
      alike(both, (each) =>
        this.plain(each.fires)
          .split(/ or |(?<=^(?:before|after|instead of)) /)
          .sort(),
      ),
    action: (session, actual, wanted) => this.sameAction(session, actual, wanted),
    roles: (_, ...both) => alike(both, ({ roles = [] }) => roles.filter((role) => role !== 'public').sort()),
    using: (session, actual, wanted) =>
      this.sameSql(session, [actual.using, wanted.using], this.rowOf(actual)),
    withCheck: (session, actual, wanted) =>
      this.sameSql(session, [actual.withCheck, wanted.withCheck], this.rowOf(actual)),
    default: (session, actual, wanted) =>
      this.sameValue(session, [actual.default, wanted.default], actual.type!),
    checks: (session, actual, wanted) =>
      sameByName(actual.checks, wanted.checks, (both) =>
        this.sameSql(session, both, `json_to_record('{}') AS t(value ${actual.type})`),
      ),
    constraints: (_, actual, wanted) =>
      sameByName(actual.constraints, wanted.constraints, (both) => this.roughlyAlike(both)),
    partitionBy: (_, actual, wanted) => this.roughlyAlike([actual.partitionBy, wanted.partitionBy]),
    bound: (session, actual, wanted) => this.sameBound(session, actual, wanted),
  };

  private describe({ indexes, definition = '', ...row }: ObjectRow): SchemaObject {
    const object = {
      ...row,
      indexes: indexes?.map((index) => readIndex({ ...index, where: index.where ?? null })),
    };
    if (row.kind === 'function' || row.kind === 'procedure')
      return { ...object, ...partsOfDefinition(definition) };
    if (row.kind === 'trigger' || row.kind === 'rule') return { ...object, ...this.firing(row, definition) };
    if (row.kind !== 'sequence') return object;
    const sequence = this.withoutDefaults(object);
    const isPlain = !row.cycle && SEQUENCE_NUMBERS.every((each) => sequence[each] === undefined);
    return { ...sequence, implicit: (isPlain && row.implicit) || undefined };
  }

  /** From `CREATE TRIGGER name fires ON table action`, or from `CREATE RULE name AS ON fires TO table action`. */
  private firing(
    { kind, constraint }: ObjectRow,
    definition: string,
  ): Pick<SchemaObject, 'fires' | 'action'> {
    const tokens = this.tokens(definition).slice(kind === 'rule' ? 5 : constraint ? 4 : 3);
    const end = tokens.findIndex((token) => tokenIs(token, kind === 'rule' ? 'TO' : 'ON'));
    const action = tokens[end + (tokenIs(tokens[end + 2], '.') ? 4 : 2)];
    return { fires: tokensText(definition, tokens.slice(0, end)), action: this.textFrom(definition, action) };
  }

  /** Absent if the server cannot say. `null` if the statement does not fit the database as it is. */
  private async ask<Row>(session: SchemaSession, sql: string): Promise<Row | null | undefined> {
    const read = async (inner: SchemaSession): Promise<Row> => (await inner.read<Row>(sql))[0];
    try {
      return await (session.inTransaction ? session.atomically(read) : read(session));
    } catch (error) {
      const code = error instanceof DatabaseError ? String((error.parent as { code?: string }).code) : '';
      if (CANNOT_ASK.includes(code)) return undefined;
      if (NOT_VALID_HERE.test(code)) return null;
      throw error;
    }
  }

  private async planAlike(session: SchemaSession, selects: readonly string[]): Promise<boolean> {
    const plans: unknown[] = [];
    for (const select of selects) {
      const row = await this.ask<{ 'QUERY PLAN': unknown }>(
        session,
        `EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) ${select}`,
      );
      if (row === null) return false;
      const plan = row?.['QUERY PLAN'];
      plans.push(
        plan && ((typeof plan === 'string' ? JSON.parse(plan) : plan) as { Plan: unknown }[])[0].Plan,
      );
    }
    // A plan that reads nothing, as for a table without partitions, has lost its conditions.
    const tells = plans.every((plan) => plan && !JSON.stringify(plan).includes('"One-Time Filter":"false"'));
    if (plans.every(Boolean) && !isDeepStrictEqual(plans[0], plans[1])) return false;
    return tells || this.roughlyAlike([selects[0], selects[1]]);
  }

  private async sameSql(
    session: SchemaSession,
    both: Pair<string | undefined>,
    source?: string,
  ): Promise<boolean> {
    if (both[0] === undefined || both[1] === undefined) return both[0] === both[1];
    if (this.plain(both[0]) === this.plain(both[1])) return true;
    return this.planAlike(
      session,
      both.map((sql) => `SELECT (${sql}\n)${source ? ` FROM ${source}` : ''}`),
    );
  }

  private sameValue(
    session: SchemaSession,
    [left, right]: Pair<string | undefined>,
    type: string,
  ): Promise<boolean> {
    const cast = (sql = 'NULL'): string => `CAST((${sql}) AS ${type})`;
    return left === right ? Promise.resolve(true) : this.sameSql(session, [cast(left), cast(right)]);
  }

  /** Stands in for a row of the object's table, and takes no right to read it. */
  private rowOf({ table }: SchemaObject, alias = this.name(table!.name)): string {
    return `unnest(NULL::${this.table(table!)}[]) AS ${alias}`;
  }

  private async columnsOf(session: SchemaSession, view: SchemaObject): Promise<string[] | undefined> {
    return (await session.readTable(objectName(view)))?.columns.map(({ name }) => name);
  }

  /** A plan does not show what the columns are called, so that is asked of a join that reads no row. */
  private async sameQuery(
    session: SchemaSession,
    actual: SchemaObject,
    wanted: SchemaObject,
  ): Promise<boolean> {
    const [has, wants] = [actual, wanted].map((view) => `(${view.query}\n) AS v${this.columnList(view)}`);
    const names: unknown[] = [];
    for (const source of [has, wants]) {
      const row = await this.ask<object>(
        session,
        `SELECT v.* FROM (SELECT 1) one LEFT JOIN ${source} ON false`,
      );
      names.push(row && Object.keys(row));
    }
    if (names[0] && !isDeepStrictEqual(names[0], names[1])) return false;
    return this.planAlike(session, [`SELECT * FROM ${has}`, `SELECT * FROM ${wants}`]);
  }

  private headingOf(list: string | undefined): string[] {
    return parametersOf(list).map(({ mode, name, type }) => `${mode} ${name} ${this.unsizedType(type)}`);
  }

  private async sameParameters(session: SchemaSession, ...both: Pair<SchemaObject>): Promise<boolean> {
    if (!alike(both, ({ parameters }) => this.headingOf(parameters))) return false;
    const [has, wants] = both.map(({ parameters }) => parametersOf(parameters));
    for (const [at, { type, default: stored }] of has.entries()) {
      if (!stored !== !wants[at].default) return false;
      if (!(await this.sameValue(session, [stored, wants[at].default], type))) return false;
    }
    return true;
  }

  private resultOf({ returns = '' }: SchemaObject): string {
    const [, set = '', columns, type] = /^(?:(SETOF)\s+)?(?:TABLE\s*\((.*)\)|(.*))$/is.exec(returns)!;
    return set.toUpperCase() + (columns ? this.headingOf(columns).join() : this.unsizedType(type));
  }

  private async sameBody(session: SchemaSession, ...both: Pair<SchemaObject>): Promise<boolean> {
    const [has, wants] = both.map(({ body = '' }) => body.replace(/\r\n/g, '\n').trim());
    if (has === wants) return true;
    if (both[0].kind === 'aggregate') return alike(both, ({ body }) => this.settingsOf(body!));
    if (!both.every(isStandardBody)) return false;
    const named = parametersOf(both[0].parameters).filter(({ name }) => name);
    if (![has, wants].every((body) => /^RETURN\b/i.test(body) && !/\$\d/.test(body)))
      return this.roughlyAlike([has, wants]);
    const columns = named.map(({ name, type }) => `${this.name(name)} ${type}`).join(', ');
    const source = columns && `json_to_record('{}') AS ${this.name(both[0].name)}(${columns})`;
    const value = (body: string): string =>
      `CAST((${body.replace(/^RETURN|;$/gi, '')}\n) AS ${both[0].returns})`;
    return this.sameSql(session, [value(has), value(wants)], source);
  }

  private settingsOf(body: string): string[] {
    return splitAtCommas(this.tokens(body))
      .map(([{ value: setting }, , ...value]) => {
        const isType = /^m?stype$/i.test(setting);
        const text = isType
          ? this.unsizedType(tokensText(body, value))
          : this.plain(value).replace(/^\w+ \. |^'|'$/g, '');
        return `${setting.toLowerCase()} ${text}`;
      })
      .filter((setting) => setting !== 'parallel unsafe')
      .sort();
  }

  /** The condition of a trigger or a rule, and the words around it. */
  private actionOf({ kind, action = '' }: SchemaObject): { condition?: string; rest: string } {
    const marks = kind === 'rule' ? ['WHERE', 'DO'] : ['WHEN', 'EXECUTE'];
    const runs = splitBefore(
      this.tokens(action),
      (token, _, run) => !tokenIs(run[0], marks[1]) && marks.some((mark) => tokenIs(token, mark)),
    );
    const condition = runs.find(([first]) => tokenIs(first, marks[0]));
    const rest = runs.filter((run) => run !== condition).map((run) => tokensText(action, run));
    return { condition: condition && tokensText(action, condition.slice(1)), rest: rest.join(' ') };
  }

  private async sameAction(session: SchemaSession, ...both: Pair<SchemaObject>): Promise<boolean> {
    const [has, wants] = both.map((each) => this.actionOf(each));
    // The server keeps a trigger's arguments as strings, and spells out what was left unsaid.
    const call = ({ rest }: typeof has): string =>
      this.plain(rest)
        .replace(/\b(for (each )?statement|not deferrable|initially immediate|each|as) |\bpublic \. |'/g, '')
        .replace('execute procedure', 'execute function');
    const same =
      both[0].kind === 'rule' ? this.roughlyAlike([has.rest, wants.rest]) : call(has) === call(wants);
    const rows = ['old', 'new'].map((alias) => this.rowOf(both[0], alias)).join(', ');
    return same && this.sameSql(session, [has.condition, wants.condition], rows);
  }

  /** The server keeps each value as one of its key's type, so both are read as that. */
  private async sameBound(session: SchemaSession, ...both: Pair<SchemaObject>): Promise<boolean> {
    const [has, wants] = both.map(({ bound }) => this.valuesOf(bound!));
    if (has.form !== wants.form) return false;
    const parent = this.table(both[0].table!);
    const [{ key }] = await session.read<{ key: string }>(
      'SELECT pg_get_partkeydef(to_regclass($1)) AS key',
      [parent],
    );
    if (key.startsWith('HASH')) return false;
    const keys = splitAtCommas(this.tokens(key).slice(2, -1)).map((tokens) => {
      const open = tokens.slice(0, 4).findIndex((token) => tokenIs(token, '('));
      return tokensText(key, tokens.slice(0, open < 0 ? 1 : closingParenthesis(tokens, open) + 1));
    });
    const tests = has.values.flatMap((value, at) => {
      const typed = (sql: string): string => `COALESCE(${keys[at % keys.length]}, ${sql})`;
      return this.plain(value) === this.plain(wants.values[at])
        ? []
        : `${typed(value)} = ${typed(wants.values[at])}`;
    });
    const row = await this.ask<{ same: boolean }>(
      session,
      `SELECT ${['true', ...tests].join(' AND ')} AS same FROM (SELECT (NULL::${parent}).*) t`,
    );
    return row?.same === true;
  }

  /** A bound's values, and its words with the number of values after each. */
  private valuesOf(bound: string): { form: string; values: string[] } {
    const runs = splitBefore(this.tokens(bound), (token) => tokenIs(token, '(')).map((run) => {
      const close = tokenIs(run[0], '(') ? closingParenthesis(run, 0) : -1;
      const values =
        close < 0 ? [] : splitAtCommas(run.slice(1, close)).map((value) => tokensText(bound, value));
      return { values, form: `${values.length} ${this.plain(run.slice(close + 1))}` };
    });
    return { form: runs.map(({ form }) => form).join(' '), values: runs.flatMap(({ values }) => values) };
  }

  /** For what cannot be planned: the same but for the casts, qualifiers and parentheses that the server adds. */
  private roughlyAlike(both: Pair<string | undefined>): boolean {
    return alike(both, (sql) => {
      const kept: SqlToken[] = [];
      let inCast = false;
      this.tokens(sql).forEach((token, at, tokens) => {
        inCast =
          tokenIs(token, '::') || tokenIs(tokens[at - 1], '::') || (inCast && TYPE_WORDS.test(token.value));
        const isQualifier = tokenIs(tokens[at + 1], '.') && !/^(old|new)$/i.test(token.value);
        if (
          !inCast &&
          !isQualifier &&
          !['.', '(', ')', ';', 'ALSO', 'AS', 'INNER'].some((each) => tokenIs(token, each))
        )
          kept.push(token);
      });
      return this.plain(kept).replaceAll('!=', '<>');
    });
  }
}

function alike<Item>([left, right]: Pair<Item>, gist: (item: Item) => unknown): boolean {
  return isDeepStrictEqual(gist(left), gist(right));
}

async function sameByName(
  actual: Readonly<Record<string, string>> = {},
  wanted: Readonly<Record<string, string>> = {},
  same: (both: Pair<string>) => boolean | Promise<boolean>,
): Promise<boolean> {
  if (!alike([actual, wanted], (each) => Object.keys(each).sort())) return false;
  for (const [name, sql] of Object.entries(actual)) if (!(await same([sql, wanted[name]]))) return false;
  return true;
}
