import { OBJECT_KINDS } from '../../dialect/object-kinds';
import type { Syntax } from '../../dialect/syntax';
import { type SqlToken, tokenize } from '../../dialect/tokens';
import type { TableName } from '../../tree/statements';
import type { SchemaObject, TableSchema } from '../contract';
import { isRoutine, objectName } from '../contract/object-names';
import { tokenIs } from '../contract/sql-tokens';
import { inDependencyOrder } from '../dependency-order';

// What an object needs is read from the names in its SQL, which works alike for models and for catalogues.

/** The names in some SQL, in lower case, by the part that they play. */
export class Mentions {
  readonly relations = new Set<string>();
  readonly calls = new Set<string>();
  /** Every name, and every name inside a string, where `nextval('…')` has its sequence. */
  readonly words = new Set<string>();
  /** Whether it selects `*`. */
  everyColumn = false;

  constructor(private readonly syntax: Syntax) {}

  add(sql: string | undefined): this {
    const tokens = tokenize(sql ?? '', this.syntax);
    // For each open parenthesis, whether it is inside a list of tables.
    const inFrom = [false];
    let expectsRelation = false;
    for (const [at, token] of tokens.entries()) {
      const word = token.kind === 'word' || token.kind === 'symbol' ? token.value.toUpperCase() : '';
      if (word === '.' || tokenIs(tokens[at + 1], '.') || word === 'ONLY' || word === 'LATERAL') continue;
      this.note(token, tokens[at - 1], tokens[at + 1], expectsRelation);
      if (word === '(') inFrom.push(expectsRelation);
      else if (word === ')' && inFrom.length > 1) inFrom.pop();
      else if (word === 'FROM' || ENDS_FROM.has(word)) inFrom[inFrom.length - 1] = word === 'FROM';
      expectsRelation = BEFORE_RELATION.has(word) || ((word === ',' || word === '(') && inFrom.at(-1)!);
    }
    return this;
  }

  /** For a list of types or settings, where any name may be that of a table's row type or of a function. */
  addAny(sql: string | undefined): this {
    for (const word of new Mentions(this.syntax).add(sql).words)
      for (const set of [this.relations, this.calls, this.words]) set.add(word);
    return this;
  }

  private note(
    token: SqlToken,
    previous: SqlToken | undefined,
    next: SqlToken | undefined,
    isRelation: boolean,
  ): void {
    const name = token.value.toLowerCase();
    if (tokenIs(token, '*'))
      this.everyColumn ||= ['SELECT', 'DISTINCT', ',', '.'].some((each) => tokenIs(previous, each));
    if (token.kind === 'string') for (const word of tokenize(name, this.syntax)) this.words.add(word.value);
    if (token.kind !== 'word' && token.kind !== 'name') return;
    this.words.add(name);
    if (isRelation) this.relations.add(name);
    if (tokenIs(next, '(')) this.calls.add(name);
  }
}

const BEFORE_RELATION = new Set(['FROM', 'JOIN', 'STRAIGHT_JOIN', 'INTO', 'UPDATE', 'TABLE', 'APPLY', '::']);
const ENDS_FROM = new Set(
  'SELECT WHERE GROUP ORDER HAVING WINDOW LIMIT UNION EXCEPT INTERSECT SET VALUES ;'.split(' '),
);
const TABLE_FEATURES = ['rowSecurity', 'partitioning', 'inheritance'];
const RELATIONS = ['view', 'materializedView', 'virtualTable', 'partition'];

/** A routine's code is looked at only when it runs, unless it is written in the standard's form. */
export function isBoundBody({ body = '' }: SchemaObject): boolean {
  return /^\s*(BEGIN\s+ATOMIC|RETURN)\b/i.test(body);
}

export function mentionsOf(object: SchemaObject, syntax: Syntax): Mentions {
  const mentions = new Mentions(syntax);
  const { query, action, fires, using, withCheck, checks = {}, constraints = {}, indexes = [] } = object;
  const conditions = [...Object.values(checks), ...Object.values(constraints), ...indexes.flatMap(indexSql)];
  for (const sql of [
    query,
    action,
    fires,
    using,
    withCheck,
    object.default,
    object.partitionBy,
    ...conditions,
  ])
    mentions.add(sql);
  for (const types of [object.parameters, object.returns, object.type]) mentions.addAny(types);
  if (object.kind === 'aggregate') mentions.addAny(object.body);
  else if (isBoundBody(object)) mentions.add(object.body);
  const named = [object.table?.name, TABLE_FEATURES.includes(object.kind) ? object.name : undefined];
  for (const name of named) if (name) mentions.relations.add(name.toLowerCase());
  for (const name of object.dependsOn ?? [])
    for (const set of [mentions.relations, mentions.calls, mentions.words]) set.add(name.toLowerCase());
  return mentions;
}

function indexSql({ keys, where }: TableSchema['indexes'][number]): (string | undefined)[] {
  return [...keys.map(({ expression }) => expression), where];
}

/** The names in the definitions of tables: their types, defaults, checks and indexes. */
export function mentionsOfTables(tables: readonly TableSchema[], syntax: Syntax): Mentions {
  const mentions = new Mentions(syntax);
  for (const { columns, constraints, indexes, options } of tables) {
    const texts = [
      ...columns.flatMap((each) => [each.type, each.default, each.generated?.expression, each.extra]),
      ...constraints.map((each) =>
        'expression' in each ? each.expression : 'definition' in each ? each.definition : '',
      ),
      ...indexes.flatMap(indexSql),
      options.extra,
    ];
    for (const sql of texts) mentions.add(sql);
  }
  mentions.relations.clear();
  return mentions;
}

function isOn(object: SchemaObject, { name, schema }: TableName): boolean {
  const holder = TABLE_FEATURES.includes(object.kind) ? objectName(object) : object.table;
  return holder?.name === name && holder.schema === schema;
}

/** The objects of one database, and which needs which. */
export class ObjectGraph {
  /** Each after those that it needs. */
  readonly ordered: readonly SchemaObject[];
  private readonly byName = new Map<string, SchemaObject[]>();
  private readonly mentioned = new Map<SchemaObject, Mentions>();

  constructor(
    objects: readonly SchemaObject[],
    private readonly syntax: Syntax,
  ) {
    for (const object of objects) {
      const name = object.name.toLowerCase();
      this.byName.set(name, [...(this.byName.get(name) ?? []), object]);
    }
    const rank = ({ kind }: SchemaObject): number => OBJECT_KINDS.indexOf(kind);
    const ranked = objects.toSorted((left, right) => rank(left) - rank(right));
    this.ordered = inDependencyOrder(ranked, (object) => this.needs(object)).ordered;
  }

  mentions(object: SchemaObject): Mentions {
    if (!this.mentioned.has(object)) this.mentioned.set(object, mentionsOf(object, this.syntax));
    return this.mentioned.get(object)!;
  }

  needs(object: SchemaObject): SchemaObject[] {
    return this.named(this.mentions(object)).filter((each) => each !== object);
  }

  /** What has to exist before these tables do. */
  foundations(tables: readonly TableSchema[]): Set<SchemaObject> {
    const basic = this.ordered.filter(({ kind }) => ['extension', 'sequence', 'domain'].includes(kind));
    const found = new Set([...basic, ...this.named(mentionsOfTables(tables, this.syntax))]);
    for (const object of found) for (const needed of this.needs(object)) found.add(needed);
    return found;
  }

  /** What is on a table or on one of its partitions, and all that those and the table need. */
  around(table: TableSchema): Set<SchemaObject> {
    const found = new Set(this.ordered.filter(({ kind }) => kind === 'extension'));
    const places = [table.name];
    for (const place of places) {
      for (const object of this.ordered.filter((each) => isOn(each, place))) {
        if (object.kind === 'partition' && !found.has(object)) places.push(objectName(object));
        found.add(object);
      }
    }
    for (const needed of this.named(mentionsOfTables([table], this.syntax))) found.add(needed);
    for (const object of found) for (const needed of this.needs(object)) found.add(needed);
    return found;
  }

  private named({ relations, calls, words }: Mentions): SchemaObject[] {
    const among = (names: Set<string>, fits: (object: SchemaObject) => boolean): SchemaObject[] =>
      [...names].flatMap((name) => this.byName.get(name)?.filter(fits) ?? []);
    return [
      ...among(words, ({ kind }) => kind === 'domain' || kind === 'sequence'),
      ...among(calls, ({ kind }) => isRoutine(kind)),
      ...among(relations, ({ kind }) => RELATIONS.includes(kind)),
    ];
  }
}
