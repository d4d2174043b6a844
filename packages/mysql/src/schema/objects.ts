import { isDeepStrictEqual } from 'node:util';
import {
  closingParenthesis,
  DatabaseError,
  isRoutine,
  type ObjectDetail,
  objectName,
  ObjectSupport,
  type SchemaObject,
  type SchemaSession,
  type SequenceNumbers,
  splitAtCommas,
  type SqlToken,
  tokenIs,
  tokensText,
  words,
} from '@rowan-orm/core/dialect';
import * as catalog from './object-catalog';

/** No right to a table, to a column, or to what a view reads. And no optimizer trace, before MariaDB 10.4. */
const CANNOT_ASK = [1142, 1143, 1345, 1370, 1193];
/** The lines of a routine's heading, as `SHOW CREATE` indents them. */
const HEADING =
  /^(.*)\n((?: {4}(?:NO SQL|READS SQL DATA|MODIFIES SQL DATA|DETERMINISTIC|SQL SECURITY INVOKER|COMMENT '.*')\n)*)([^]*)$/;
const CHARACTERISTIC =
  /not deterministic|deterministic|no sql|(?:reads|modifies) sql data|sql security invoker|comment '.*'/g;
const TEXT_SETTING = /\s+(?:CHARSET|CHARACTER SET|COLLATE)\s+\w+/gi;

export class MysqlObjects extends ObjectSupport {
  override readonly missingDetails: readonly ObjectDetail[] = [
    'securityBarrier',
    'language',
    'constraint',
    'state',
    'ownedBy',
    'type',
  ];

  async read(session: SchemaSession): Promise<SchemaObject[]> {
    const objects: SchemaObject[] = [];
    for (const row of await session.read<catalog.ViewRow>(catalog.VIEWS))
      objects.push(this.view({ ...row, query: await this.wholeQuery(session, row) }));
    for (const routine of await session.read<Pick<SchemaObject, 'kind' | 'name'>>(catalog.ROUTINES))
      objects.push(await this.readRoutine(session, routine));
    for (const row of await session.read<catalog.TriggerRow>(catalog.TRIGGERS))
      objects.push(await this.readTrigger(session, row));
    return [...objects, ...(await this.readSequences(session))];
  }

  override async listUndescribed(session: SchemaSession): Promise<string[]> {
    const rows = [];
    for (const sql of [catalog.UNDESCRIBED, catalog.PACKAGES])
      rows.push(...(await session.read<{ kind: string; name: string }>(sql)));
    const labels = rows.map(({ kind, name }) => `the ${kind} ${name}`);
    for (const { name, query } of await session.read<catalog.ViewRow>(catalog.VIEWS)) {
      const algorithm =
        query && /^CREATE (ALGORITHM=(?!UNDEFINED)\w+)/.exec(await this.showView(session, name));
      if (algorithm) labels.push(`the setting ${algorithm[1]} of view ${name}`);
    }
    return labels;
  }

  override async sameDetail(
    session: SchemaSession,
    detail: ObjectDetail,
    actual: SchemaObject,
    wanted: SchemaObject,
  ): Promise<boolean> {
    if (await super.sameDetail(session, detail, actual, wanted)) return true;
    const alike = (gist: (object: SchemaObject) => unknown): boolean =>
      isDeepStrictEqual(gist(actual), gist(wanted));
    switch (detail) {
      case 'query':
        return this.sameQuery(session, actual, wanted);
      case 'columns': {
        const stored = await session.readTable(objectName(actual));
        return isDeepStrictEqual(
          stored?.columns.map(({ name }) => name),
          wanted.columns,
        );
      }
      case 'parameters':
        return alike(({ parameters = '' }) => this.parametersOf(parameters));
      case 'returns':
        // The server adds the database's character set, and the collation of any.
        return (
          alike(({ returns = '' }) => this.introspector.canonicalType(returns.replace(TEXT_SETTING, ''))) &&
          (wanted.returns!.match(TEXT_SETTING) ?? []).every((setting) =>
            this.plain(actual.returns).includes(this.plain(setting).split(' ').at(-1)!),
          )
        );
      case 'characteristics':
        return alike((each) =>
          (this.plain(each.characteristics).match(CHARACTERISTIC) ?? [])
            .filter((words) => !words.startsWith('not '))
            .sort(),
        );
      case 'partitionBy':
        return alike((each) => this.plain(each.partitionBy).replace(/ engine = \w+| [()]/g, ''));
      default:
        return false;
    }
  }

  /** A migration that was cut short runs its last step again, so each of these can be repeated. */
  override create(object: SchemaObject): string[] {
    const { kind, parameters = '', returns, characteristics, body, partitionBy } = object;
    const name = this.own(object);
    if (kind === 'partitioning')
      return partitionBy ? [`ALTER TABLE ${name} PARTITION BY ${partitionBy}`] : this.drop(object);
    if (kind === 'sequence') return [`CREATE SEQUENCE IF NOT EXISTS ${name} ${this.counting(object)}`];
    if (kind === 'view') {
      const security = object.securityInvoker ? 'SQL SECURITY INVOKER ' : '';
      return super.create(object).map((sql) => sql.replace('CREATE ', `CREATE OR REPLACE ${security}`));
    }
    if (!isRoutine(kind)) return [...this.drop(object), ...super.create(object)];
    const heading = words(
      `CREATE ${this.keyword(kind)} ${name}(${parameters})`,
      returns && `RETURNS ${returns}`,
      characteristics,
    );
    return [...this.drop(object), `${heading}\n${body!.trim().replace(/;$/, '')}`];
  }

  override drop(object: SchemaObject): string[] {
    return object.kind === 'partitioning'
      ? [`ALTER TABLE ${this.own(object)} REMOVE PARTITIONING`]
      : super.drop(object);
  }

  override changesInPlace({ kind }: SchemaObject): boolean {
    return kind === 'view' || kind === 'sequence' || kind === 'partitioning';
  }

  override change(from: SchemaObject, to: SchemaObject): string[] {
    return to.kind === 'sequence' ? super.change(from, to) : this.create(to);
  }

  protected override sequenceDefaults({ increment, min, max }: SchemaObject): SequenceNumbers {
    const falls = increment?.startsWith('-');
    const [least, most] = falls ? ['-9223372036854775807', '-1'] : ['1', '9223372036854775806'];
    return {
      start: falls ? (max ?? most) : (min ?? least),
      increment: '1',
      min: least,
      max: most,
      cache: '1000',
    };
  }

  protected override counting(sequence: SchemaObject): string {
    return super.counting(sequence).replace('NO CYCLE', 'NOCYCLE');
  }

  private async showView(session: SchemaSession, name: string): Promise<string> {
    const [row] = await session.read<Record<string, string>>(`SHOW CREATE VIEW ${this.name(name)}`);
    return row['Create View'];
  }

  /** The information schema may show `?` for a character of four bytes. */
  private async wholeQuery(session: SchemaSession, { name, query }: catalog.ViewRow): Promise<string | null> {
    if (!query?.includes('?')) return query;
    const sql = await this.showView(session, name);
    return this.parseView(sql.replace(/ WITH (?:LOCAL|CASCADED) CHECK OPTION$/, '')).query!;
  }

  private view({ name, query, checks, security, owner }: catalog.ViewRow): SchemaObject {
    return {
      kind: 'view',
      name,
      query: this.withoutDatabase(query ?? '', owner),
      hidden: !query || undefined,
      securityInvoker: security === 'INVOKER' || undefined,
      checkOption: checks === 'NONE' ? undefined : checks,
    };
  }

  /** The server puts the database's name before every table, which would tie a copy of the view to this database. */
  private withoutDatabase(sql: string, database: string): string {
    const tokens = this.tokens(sql);
    const isDatabase = (token: SqlToken, at: number): boolean => {
      if (token.kind === 'string' || token.value !== database || tokenIs(tokens[at - 1], '.')) return false;
      if (!tokenIs(tokens[at + 1], '.')) return false;
      // A table may have the database's name, and then it stands before its columns too.
      const before = tokens.slice(0, at).findLast((each) => !tokenIs(each, '('));
      const isSource = ['FROM', 'JOIN', 'STRAIGHT_JOIN'].some((word) => tokenIs(before, word));
      return isSource || tokenIs(tokens[at + 3], '.') || tokenIs(tokens[at + 3], '(');
    };
    return tokens.reduceRight(
      (text, token, at) =>
        isDatabase(token, at) ? text.slice(0, token.start) + text.slice(tokens[at + 2].start) : text,
      sql,
    );
  }

  /** The information schema drops the escapes from strings in code, so only `SHOW CREATE` gives it back whole. */
  private async readRoutine(
    session: SchemaSession,
    { kind, name }: Pick<SchemaObject, 'kind' | 'name'>,
  ): Promise<SchemaObject> {
    const [row] = await session.read<Record<string, string | null>>(
      `SHOW CREATE ${this.keyword(kind)} ${this.name(name)}`,
    );
    const sql = row[kind === 'function' ? 'Create Function' : 'Create Procedure'];
    if (!sql) return { kind, name, hidden: true };
    const tokens = this.tokens(sql);
    const open = tokens.findIndex((token) => tokenIs(token, '('));
    const close = tokens[closingParenthesis(tokens, open)];
    const [, result, heading, body] = HEADING.exec(sql.slice(close.end))!;
    return {
      kind,
      name,
      parameters: tokensText(sql, tokens.slice(open + 1, tokens.indexOf(close))) || undefined,
      returns: result.replace(/^\s*RETURNS\s+/, '').trim() || undefined,
      characteristics: heading.replace(/\n {4}/g, ' ').trim() || undefined,
      body,
    };
  }

  private async readTrigger(
    session: SchemaSession,
    { name, owner, fires, body }: catalog.TriggerRow,
  ): Promise<SchemaObject> {
    const trigger = { kind: 'trigger', name, table: { name: owner }, fires } as const;
    if (!body) return { ...trigger, hidden: true };
    if (!/['"]/.test(body)) return { ...trigger, action: `FOR EACH ROW ${body}` };
    const [{ 'SQL Original Statement': sql }] = await session.read<Record<string, string>>(
      `SHOW CREATE TRIGGER ${this.name(name)}`,
    );
    const tokens = this.tokens(sql);
    const each = tokens.findIndex((token) => tokenIs(token, 'EACH'));
    const isOrdered = tokenIs(tokens[each + 2], 'FOLLOWS') || tokenIs(tokens[each + 2], 'PRECEDES');
    return { ...trigger, action: `FOR EACH ROW ${this.textFrom(sql, tokens[each + (isOrdered ? 4 : 2)])}` };
  }

  private async readSequences(session: SchemaSession): Promise<SchemaObject[]> {
    if (!this.context.capabilities.objectKinds.includes('sequence')) return [];
    const names = (await session.read<{ name: string }>(catalog.SEQUENCES)).map(({ name }) => name);
    if (names.length === 0) return [];
    const selects = names.map(
      (name, at) => `SELECT ${at} AS place, ${catalog.SEQUENCE_COLUMNS} FROM ${this.name(name)}`,
    );
    const rows = await session.read<SequenceNumbers & { place: number; cycles: string }>(
      selects.join(' UNION ALL '),
    );
    return rows.map(({ place, cycles, ...numbers }) =>
      this.withoutDefaults({
        kind: 'sequence',
        name: names[Number(place)],
        ...numbers,
        cycle: cycles === '1' || undefined,
      }),
    );
  }

  private parametersOf(list: string): string[] {
    return splitAtCommas(this.tokens(list)).map((tokens) => {
      const named = tokenIs(tokens[0], 'IN') ? tokens.slice(1) : tokens;
      const length = tokenIs(named[0], 'OUT') || tokenIs(named[0], 'INOUT') ? 2 : 1;
      return `${this.plain(named.slice(0, length))} ${this.introspector.canonicalType(tokensText(list, named.slice(length)))}`;
    });
  }

  /** The server keeps a view parsed. Its optimizer's trace prints any select in the same way, and only reads. */
  private async sameQuery(
    session: SchemaSession,
    actual: SchemaObject,
    wanted: SchemaObject,
  ): Promise<boolean> {
    const [{ name: database }] = await session.read<{ name: string }>('SELECT DATABASE() AS name');
    const gist = (sql: string, rough: boolean): string => {
      const tokens = this.tokens(this.withoutDatabase(sql, database));
      const isAlias = (at: number): boolean => tokenIs(tokens[at], 'AS') || tokenIs(tokens[at - 1], 'AS');
      const isAdded = (token: SqlToken, at: number): boolean =>
        ['(', ')', '.', 'INNER'].some((each) => tokenIs(token, each)) ||
        tokenIs(tokens[at + 1], '.') ||
        isAlias(at);
      const isIntroducer = ({ kind, value }: SqlToken, at: number): boolean =>
        kind === 'word' && value.startsWith('_') && tokens[at + 1]?.kind === 'string';
      // A list of columns replaces the select's own names, and is compared by itself.
      const isLeftOut = (token: SqlToken, at: number): boolean =>
        isIntroducer(token, at) || (rough ? isAdded(token, at) : !!wanted.columns && isAlias(at));
      return this.plain(tokens.filter((token, at) => !isLeftOut(token, at)));
    };
    try {
      const [has, wants] = await session.onOneConnection((own) =>
        this.expanded(own, [actual.query!, wanted.query!]),
      );
      if (has && wants) return gist(has, false) === gist(wants, false);
    } catch (error) {
      const { errno = 0, sqlState = '' } =
        error instanceof DatabaseError ? (error.parent as { errno?: number; sqlState?: string }) : {};
      // What does not fit the tables as they are cannot be what the database has.
      if (!CANNOT_ASK.includes(errno) && /^(42|2[123])/.test(sqlState)) return false;
      if (!CANNOT_ASK.includes(errno) && errno !== 1356) throw error;
    }
    return gist(actual.query!, true) === gist(wanted.query!, true);
  }

  private async expanded(session: SchemaSession, selects: readonly string[]): Promise<string[]> {
    const texts: string[] = [];
    await session.read("SET SESSION optimizer_trace = 'enabled=on', optimizer_trace_max_mem_size = 16777216");
    try {
      for (const select of selects) {
        await session.read(`EXPLAIN ${select}`);
        const [row] = await session.read<{ trace: unknown }>(
          'SELECT TRACE AS trace FROM information_schema.OPTIMIZER_TRACE',
        );
        const trace = typeof row?.trace === 'string' ? row.trace : String(row?.trace ?? '');
        const selected = [...trace.matchAll(/"expanded_query": "(.*)"/g)].map(([, sql]) => sql);
        // A subquery is also printed by itself, before the server has settled its form.
        const isInner = (sql: string): boolean =>
          selected.some((other) => other !== sql && other.includes(sql));
        texts.push(selected.filter((sql) => !isInner(sql)).join('\n'));
      }
    } finally {
      await session.read('SET SESSION optimizer_trace = DEFAULT, optimizer_trace_max_mem_size = DEFAULT');
    }
    return texts;
  }
}
